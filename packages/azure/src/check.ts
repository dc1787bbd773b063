import { type AzureSettings, describeError, UserError } from '@undertone/core';
import { type ClientOptions, connectAzure, TIMEOUT_MS } from './client.js';
import { AzureError } from './errors.js';

/** Tries the endpoint and the credentials for free: Azure turns an empty document down without billing it. */
export async function checkAzure(settings: AzureSettings, options: ClientOptions = {}): Promise<string> {
  const success = `${new URL(settings.endpoint).host} accepts ${settings.key ? 'the key' : 'the Entra ID identity'}`;
  try {
    // Signing in may take a good part of the time.
    const client = connectAzure(settings, { timeoutMs: settings.key ? 10_000 : TIMEOUT_MS, ...options });
    const probe = (): Promise<unknown> => client.sentiment([{ text: '', language: 'en' }], { isProbe: true });
    return await probe().then(
      () => success,
      async (error: unknown) => {
        if (!(error instanceof AzureError && error.kind === 'rerouted')) throw error;
        await probe();
        return `${success}. ${error.message}`;
      },
    );
  } catch (error) {
    // Azure throttles only callers that it has authenticated, so the credentials work.
    if (error instanceof AzureError && error.kind === 'throttled')
      return `${success}, but is at its rate limit`;
    throw new UserError(describeError(error));
  }
}
