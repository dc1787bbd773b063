import { UserError } from '@undertone/core';

interface Details {
  /** The service's rate limit is used up until then. */
  throttledUntil?: number;
  /** The fault lies with one term, feed or app, so the source's other tasks go on. */
  local?: boolean;
  /** The first and the longest wait, where the source's usual ones do not fit. */
  retryMs?: [first: number, longest: number];
}

/** A request that failed. The message names cause and remedy, and never a URL, which may be a secret. */
export class SourceError extends UserError {
  constructor(
    message: string,
    readonly details: Details = {},
  ) {
    super(message);
  }
}
