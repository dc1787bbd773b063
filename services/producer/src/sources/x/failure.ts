import { describeError, printable, redact, startOf } from '@undertone/core';
import { ApiPartialResponseError, ApiRequestError, ApiResponseError } from 'twitter-api-v2';

/**
 * - `window`: the rate window is spent.
 * - `account`: a person must mend the key or pay.
 * - `query`: X refuses this query; `bounds`: it refuses how far back it goes.
 * - `passing`: worth another try soon.
 */
type Kind = 'window' | 'account' | 'query' | 'bounds' | 'passing';

/** A search that gave no page. The message names cause and remedy. */
export class XFailure extends Error {
  constructor(
    readonly kind: Kind,
    message: string,
    /** True if X may have sent, and billed, posts that never arrived. */
    readonly maybeBilled = false,
  ) {
    super(message);
  }
}

export const WINDOW_SPENT =
  "X's rate limit is used up until its window ends. If that is often, raise X_POLL_SECONDS";

export function failureOf(error: unknown, connected: boolean): XFailure {
  if (error instanceof ApiResponseError) return refusal(error.code, error.data);
  if (error instanceof ApiPartialResponseError && (error.response.statusCode ?? 0) >= 400) {
    return refusal(error.response.statusCode!, undefined);
  }
  const cause = describeError(error instanceof ApiRequestError ? error.requestError : error);
  return new XFailure('passing', `X did not answer (${cause}). Check the network and X_API_URL`, connected);
}

function refusal(status: number, body: unknown): XFailure {
  const problem = (body ?? {}) as {
    title?: string;
    type?: string;
    detail?: string;
    errors?: { message?: string }[];
  };
  const said = String(problem.errors?.[0]?.message ?? problem.detail ?? problem.title ?? '');
  const answer = startOf(printable(redact(said ? `${status}: ${said}` : `${status}`)), 300);

  if (problem.title === 'UsageCapExceeded' || String(problem.type).endsWith('/usage-capped')) {
    return new XFailure(
      'account',
      `The X account has reached its monthly usage cap (${answer}). Raise it in X's developer console, or wait for the next billing month`,
    );
  }
  switch (status) {
    case 429:
      return new XFailure('window', WINDOW_SPENT);
    case 402:
      return new XFailure(
        'account',
        `The X account has no credits (${answer}). Buy some in X's developer console`,
      );
    case 401:
      return new XFailure(
        'account',
        `X refused the credentials (${answer}). Check X_BEARER_TOKEN, or the four OAuth keys`,
      );
    case 403:
      return new XFailure(
        'account',
        `X does not let this app search (${answer}). Check its access in X's developer console`,
      );
    case 400:
      // This error lists every parameter that X knows, including the bounds, so it must be recognized first.
      if (/query parameter.* is not one of/i.test(said)) {
        return new XFailure(
          'query',
          `X does not know a parameter that was sent (${answer}). Check X_API_URL, or update Undertone`,
        );
      }
      if (/since_id|start_time|must be a (tweet|post) id created after/i.test(said)) {
        return new XFailure('bounds', `X refused the time searched (${answer}). Check this machine's clock`);
      }
      return new XFailure('query', `X refused a query (${answer}). Change the topic's terms or languages`);
    default:
      return new XFailure(
        'passing',
        `X answered with an error (${answer}). If it lasts, check X_API_URL and X's status page`,
      );
  }
}
