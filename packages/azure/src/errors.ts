import {
  describeError,
  errorCode,
  parseRetryAfter,
  printable,
  redact,
  startOf,
  storable,
  TimeoutError,
} from '@undertone/core';
import { SignInError } from '@undertone/core/entra-id';
import { z } from 'zod';

/**
 * Why a whole request failed: too many requests, a spent quota, a wrong key or endpoint, something
 * in the request itself, or a service that is away. After `rerouted`, the next try takes the API's other form.
 */
export type ErrorKind = 'throttled' | 'quota' | 'access' | 'rejected' | 'outage' | 'rerouted';

/** Its message gives cause and remedy. It keeps nothing of the SDK's error, which carries the key. */
export class AzureError extends Error {
  readonly mayBeBilled: boolean;
  readonly retryAfterMs: number | undefined;

  constructor(
    readonly kind: ErrorKind,
    message: string,
    { mayBeBilled = false, retryAfterMs }: { mayBeBilled?: boolean; retryAfterMs?: number } = {},
  ) {
    super(message);
    this.mayBeBilled = mayBeBilled;
    this.retryAfterMs = retryAfterMs;
  }
}

export interface RawResponse {
  status: number;
  headers: { get(name: string): string | undefined };
  bodyAsText?: string | null;
}

const detail = z.object({ code: z.string().catch(''), message: z.string().catch('') });

/** An error as Azure writes it, for a request or a document, reduced to its inner part. */
export const errorSchema = detail.extend({ innererror: detail.nullish() }).transform((outer) => {
  const { code, message } = outer.innererror ?? outer;
  return { code, message: startOf(printable(storable(redact(message))), 300).replace(/\.$/, '') };
});

const OUTAGE_REMEDY = "If it lasts, check AZURE_LANGUAGE_ENDPOINT, the network and Azure's status page";
const NEVER_CONNECTED =
  /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|EHOSTUNREACH|ENETUNREACH|PROXY_FAILED)$|CERT|VERIFY/;

/** Azure gives the same answer for a retired API version and for a wrong endpoint. */
export function isNoSuchRoute({ status }: RawResponse): boolean {
  return [404, 405, 410].includes(status);
}

/** Classifies a response that is not the list of documents that was asked for. */
export function responseError(response: RawResponse, usesKey: boolean): AzureError {
  const { status } = response;
  const message = z.object({ error: errorSchema }).safeParse(bodyOf(response)).data?.error.message;
  const answer = message ? `${status}: ${message}` : String(status);
  const retryAfterMs = parseRetryAfter(response.headers.get('retry-after'));

  if (status === 429) return new AzureError('throttled', `Azure answered ${answer}`, { retryAfterMs });
  if (status === 403 && /quota/i.test(message ?? '')) {
    const remedy = 'Wait for it to return, or move the resource to the S tier and set AZURE_LANGUAGE_TIER=S';
    return new AzureError('quota', `Azure's monthly quota is spent (403). ${remedy}`, { retryAfterMs });
  }
  if (status === 401 || status === 403) {
    const remedy = usesKey
      ? "Check AZURE_LANGUAGE_KEY, AZURE_LANGUAGE_ENDPOINT and the resource's network rules"
      : 'Give this identity the role Cognitive Services User on the resource, or set AZURE_LANGUAGE_KEY';
    return new AzureError('access', `Azure refused access (${answer}). ${remedy}`);
  }
  if (status === 400 || status === 413) return new AzureError('rejected', `Azure refused it (${answer})`);
  if (isNoSuchRoute(response)) {
    return new AzureError(
      'access',
      `The endpoint does not serve Azure AI Language (${answer}), as v3.1 or as :analyze-text. Set AZURE_LANGUAGE_ENDPOINT to a Language resource's endpoint, with no path. If it is one, Azure has retired these API versions, so update Undertone`,
    );
  }
  if (status >= 300 && status < 500 && status !== 408) {
    const remedy = "Set AZURE_LANGUAGE_ENDPOINT to a Language resource's endpoint, with no path";
    return new AzureError('access', `The endpoint does not serve Azure AI Language (${answer}). ${remedy}`);
  }
  const cause = status < 300 ? "Azure's reply could not be read" : `Azure is unavailable (${answer})`;
  // A 503 is never billed. Other faults can come after the work was done.
  return new AzureError('outage', `${cause}. ${OUTAGE_REMEDY}`, {
    mayBeBilled: status !== 503,
    retryAfterMs,
  });
}

/** Classifies a request that got no complete response. */
export function connectionError(error: unknown): AzureError {
  if (error instanceof SignInError)
    return new AzureError('access', `${error.message}. Or set AZURE_LANGUAGE_KEY`);
  const cause =
    error instanceof TimeoutError ? error.message : `Azure cannot be reached (${describeError(error)})`;
  const mayBeBilled = !NEVER_CONNECTED.test(errorCode(error) ?? '');
  return new AzureError('outage', `${cause}. ${OUTAGE_REMEDY}`, { mayBeBilled });
}

/** Classifies a failed probe. Its text cannot be at fault, so a rejection counts as an outage. */
export function probeError(error: AzureError): AzureError {
  if (error.kind !== 'rejected') return error;
  return new AzureError('outage', `Even a plain test text fails: ${error.message}. ${OUTAGE_REMEDY}`);
}

/** An outage inside a reply: it came with status 200, but has nothing for any document. */
export function emptyReplyError(cause: string): AzureError {
  return new AzureError('outage', `No document of a request was answered (${cause}). ${OUTAGE_REMEDY}`);
}

/** The body as JSON; undefined for anything else, such as a gateway's HTML page. */
export function bodyOf(response: RawResponse): unknown {
  try {
    return JSON.parse(response.bodyAsText ?? '');
  } catch {
    return undefined;
  }
}
