import type { IncomingHttpHeaders } from 'node:http';
import { parseRetryAfter } from '@undertone/core';

const LONGEST_GUESS_MS = 15 * 60_000;
const LONGEST_WINDOW_MS = 3_600_000;
const LONGEST_RETRY_AFTER_MS = 86_400_000;
// Background work stops when only this share of the limit is left, which is kept for new posts.
const KEPT_FOR_LIVE = 1 / 3;

/** The rate limit that a server announces in its replies. */
export class RateLimit {
  inFlight = 0;
  private window = { limit: Infinity, remaining: Infinity, endsAt: 0 };
  private refusals = 0;

  /** `firstWaitMs` is for a refusal that does not say how long to wait. It doubles with each in a row. */
  constructor(private readonly firstWaitMs = 5000) {}

  /** When the next request may go. */
  freeAt(background: boolean): number {
    const { limit, remaining, endsAt } = this.window;
    const left = remaining - this.inFlight;
    return left <= 0 || (background && left < limit * KEPT_FOR_LIVE) ? endsAt : 0;
  }

  /** Returns whether the reply was a refusal for the rate limit. */
  note(status: number, headers: IncomingHttpHeaders): boolean {
    const retryAfterMs = parseRetryAfter(headers['retry-after']);
    const announced = parseInt(String(headers['x-ratelimit-remaining']), 10);
    const refused = status === 429 || (status === 403 && (announced === 0 || retryAfterMs !== undefined));
    const remaining = refused || (status === 503 && retryAfterMs !== undefined) ? 0 : announced;
    this.refusals = refused ? this.refusals + 1 : 0;
    if (Number.isNaN(remaining)) return false;

    // The reset is in seconds since 1970, or an ISO time.
    const reset = String(headers['x-ratelimit-reset']);
    const resetMs = (Number(reset) * 1000 || Date.parse(reset)) - Date.now();
    const guessMs = Math.min(this.firstWaitMs * 2 ** Math.max(this.refusals - 1, 0), LONGEST_GUESS_MS);
    const windowMs = Number.isNaN(resetMs) || (refused && announced > 0) ? guessMs : resetMs;
    const waitMs = Math.min(retryAfterMs ?? Math.min(windowMs, LONGEST_WINDOW_MS), LONGEST_RETRY_AFTER_MS);
    // The extra second is for a clock that is a little ahead of the server's.
    const endsAt = Date.now() + Math.max(waitMs, 0) + 1000;
    this.window = { limit: Number(headers['x-ratelimit-limit']), remaining, endsAt };
    return refused;
  }
}
