import { TIMEOUT_MS } from '@undertone/azure';
import type { AzureSettings, Log } from '@undertone/core';
import type { Database } from '@undertone/store';

export interface Timings {
  /** The length of Azure's rate window. */
  windowMs: number;
  timeoutMs: number;
  /** Between probes of a spent quota or a refused key. */
  probeMs: number;
  /** The first wait after a fault; later ones double. */
  retryMs: number;
}

export const TIMINGS: Timings = { windowMs: 60_000, timeoutMs: TIMEOUT_MS, probeMs: 60_000, retryMs: 500 };

export interface AzureContext {
  db: Database;
  log: Log;
  azure: AzureSettings;
  timings: Timings;
}

/** After this long, the worker that began a request is taken for dead. */
export function abandonedAfterMs({ timeoutMs }: Timings): number {
  return timeoutMs + 5000;
}

/** SQL for a time some milliseconds from now. The database's clock is the only one that all workers share. */
export function fromNow(ms: string): string {
  return `(clock_timestamp() + (${ms})::float8 * interval '1 millisecond')`;
}

/** SQL for a time some milliseconds ago. */
export function ago(ms: string): string {
  return fromNow(`-(${ms})::float8`);
}

/** SQL for the milliseconds left until a time; 0 if it has passed or is null. */
export function msUntil(time: string): string {
  return `greatest(extract(epoch from ${time} - clock_timestamp())::float8 * 1000, 0)`;
}
