import { EventHubConsumerClient, EventHubProducerClient, type TokenCredential } from '@azure/event-hubs';
import { type HubSettings, withTimeout } from '@undertone/core';

// The SDK's own retries wait 30 s each and tell nobody, so we do ours.
const OPTIONS = { retryOptions: { maxRetries: 0, retryDelayInMs: 0 } };

export function producerClient({ access, name }: HubSettings): EventHubProducerClient {
  return 'namespace' in access
    ? new EventHubProducerClient(access.namespace, name, entraId, OPTIONS)
    : new EventHubProducerClient(access.connectionString, name, OPTIONS);
}

export function consumerClient({ access, name, consumerGroup }: HubSettings): EventHubConsumerClient {
  return 'namespace' in access
    ? new EventHubConsumerClient(consumerGroup, access.namespace, name, entraId, OPTIONS)
    : new EventHubConsumerClient(consumerGroup, access.connectionString, name, OPTIONS);
}

/** Closing waits for the other side, which may be the very thing that is gone. */
export async function discard(client: { close(): Promise<void> }): Promise<void> {
  await withTimeout(2000, 'The hub', () => client.close()).catch(() => undefined);
}

let credential: Promise<TokenCredential> | undefined;

// Loaded at first use, and shared, so that a token outlives the client that fetched it.
const entraId: TokenCredential = {
  async getToken(scopes, options) {
    credential ??= import('@azure/identity').then((identity) => new identity.DefaultAzureCredential());
    return (await credential).getToken(scopes, options);
  },
};
