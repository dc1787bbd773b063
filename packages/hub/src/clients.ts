import {
  type EventHubClientOptions,
  EventHubConsumerClient,
  EventHubProducerClient,
  type WebSocketImpl,
} from '@azure/event-hubs';
import { type HubSettings, proxyAgent, withTimeout } from '@undertone/core';
import { entraId } from '@undertone/core/entra-id';
import { WebSocket } from 'ws';

const HANDSHAKE_MS = 10_000;

// Shared, so that a token outlives the client that fetched it. The SDK writes the scope with two slashes too.
const credential = entraId('https://eventhubs.azure.net//.default');

/** Fetches an Entra ID token, if one is needed. That can take longer than the hub's time limit. */
export async function signIn({ access }: HubSettings): Promise<void> {
  if ('namespace' in access) await credential.getToken();
}

export function producerClient(settings: HubSettings): EventHubProducerClient {
  const { access, name } = settings;
  return 'namespace' in access
    ? new EventHubProducerClient(access.namespace, name, credential, optionsFor(settings))
    : new EventHubProducerClient(access.connectionString, name, optionsFor(settings));
}

export function consumerClient(settings: HubSettings): EventHubConsumerClient {
  const { access, name, consumerGroup } = settings;
  return 'namespace' in access
    ? new EventHubConsumerClient(consumerGroup, access.namespace, name, credential, optionsFor(settings))
    : new EventHubConsumerClient(consumerGroup, access.connectionString, name, optionsFor(settings));
}

function optionsFor({ transport, proxy }: HubSettings): EventHubClientOptions {
  // The SDK's own retries wait 30 s each and report nothing, so we retry ourselves.
  const retryOptions = { maxRetries: 0, retryDelayInMs: 0 };
  if (transport === 'amqp') return { retryOptions };

  class ProxiedWebSocket extends WebSocket {
    constructor(url: string, protocols: string[]) {
      super(url, protocols, { agent: proxyAgent(new URL(url), proxy), handshakeTimeout: HANDSHAKE_MS });
    }
  }
  return { retryOptions, webSocketOptions: { webSocket: ProxiedWebSocket as unknown as WebSocketImpl } };
}

/** Closes a client with a time limit, since closing waits for a server that may be gone. */
export async function discard(client: { close(): Promise<void> }): Promise<void> {
  await withTimeout(2000, 'The hub', () => client.close()).catch(() => undefined);
}
