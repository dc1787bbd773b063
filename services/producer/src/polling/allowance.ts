import { SourceError } from './source-error.js';

const WINDOW_MS = 15 * 60_000;

/** A limit of our own on requests in any 15 minutes, for a service that does not announce its limit. */
export class Allowance {
  private times: number[] = [];

  constructor(private readonly reason: string) {}

  /** Counts a request, or throws if `limit` have been made. */
  take(limit: number): void {
    this.times = this.times.filter((time) => time > Date.now() - WINDOW_MS);
    const oldest = this.times.at(-limit);
    if (oldest !== undefined) throw new SourceError(this.reason, { throttledUntil: oldest + WINDOW_MS });
    this.times.push(Date.now());
  }
}
