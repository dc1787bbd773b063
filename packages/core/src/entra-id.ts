import type { AccessToken, TokenCredential } from '@azure/identity';
import { describeError } from './errors.js';
import { withTimeout } from './loops.js';
import { startOf } from './text.js';

/** Entra ID gave no token, so the service itself was never asked. */
export class SignInError extends Error {}

const RENEW_BEFORE_MS = 5 * 60_000;
// Event Hubs renews a link two minutes before its token expires, and must get a newer token then.
const USE_UNTIL_BEFORE_MS = 3 * 60_000;
// The least time between two fetches, even if the token is about to expire. Each fetch can start a process.
const REST_MS = { afterToken: 30_000, afterFailure: 5000 };
const SIGN_IN_MS = 20_000;

export interface EntraId {
  /** Rejects with a SignInError. */
  getToken(): Promise<AccessToken>;
}

/**
 * Caches the token for one scope, and fetches one at a time. Azure's default credential chain has no cache:
 * after `az login` it starts `az` at every call, which takes seconds.
 */
export function entraId(scope: string, credential?: TokenCredential): EntraId {
  let token: AccessToken | undefined;
  let latestFetch: Promise<AccessToken> | undefined;
  let nextFetchAt = 0;

  async function fetchToken(): Promise<AccessToken> {
    nextFetchAt = Infinity;
    try {
      credential ??= await defaultChain();
      const fetched = await withTimeout(SIGN_IN_MS, 'It', (abortSignal) =>
        credential!.getToken(scope, { abortSignal }),
      );
      if (fetched === null) throw new Error('It gave no token');
      nextFetchAt = performance.now() + REST_MS.afterToken;
      return (token = fetched);
    } catch (error) {
      nextFetchAt = performance.now() + REST_MS.afterFailure;
      throw signInError(error);
    }
  }

  return {
    async getToken() {
      const leftMs = (token?.expiresOnTimestamp ?? 0) - Date.now();
      if (token && leftMs > RENEW_BEFORE_MS) return token;
      if (latestFetch === undefined || performance.now() >= nextFetchAt) latestFetch = fetchToken();
      if (!token || leftMs <= USE_UNTIL_BEFORE_MS) return latestFetch;
      // While the old token is still valid, callers neither wait for a renewal nor see it fail.
      latestFetch.catch(() => undefined);
      return token;
    },
  };
}

async function defaultChain(): Promise<TokenCredential> {
  const { DefaultAzureCredential } = await import('@azure/identity');
  return new DefaultAzureCredential({ processTimeoutInMs: SIGN_IN_MS });
}

function signInError(error: unknown): SignInError {
  // The error lists every sign-in method that was tried. Most were never set up, and `az` explains the most.
  const tried = (error as { errors?: unknown[] } | null)?.errors ?? [];
  const causes = tried.map(describeError);
  const cause = causes.find((text) => /AADSTS|az login/.test(text)) ?? describeError(error);
  return new SignInError(
    `Signing in to Entra ID failed (${startOf(cause, 300)}). Run \`az login\`, give this host a managed identity, or set AZURE_TENANT_ID, AZURE_CLIENT_ID and AZURE_CLIENT_SECRET`,
  );
}
