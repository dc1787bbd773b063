import type { EventHubProducerClient } from '@azure/event-hubs';
import {
  backoff,
  coalesce,
  EVENT_FORMAT,
  type HubEvent,
  type HubSettings,
  sleep,
  withTimeout,
} from '@undertone/core';
import type { Reader } from '@undertone/store';
import { discard, producerClient, signIn } from './clients.js';
import { HubError } from './hub-error.js';

/** The sequence numbers a partition still holds. `first` is `last + 1` when it holds none. */
export interface PartitionRange {
  partition: string;
  first: number;
  last: number;
  lastEnqueuedAt: Date;
}

export interface HubState {
  reader: Reader;
  ranges: PartitionRange[];
}

export interface Hub {
  /** Every other method signs in first. Call this directly to tell a slow sign-in from a slow hub. */
  signIn(): Promise<void>;
  /** Resolves once the hub has every event. After a HubError it may have some; sending again is harmless. */
  publish(events: HubEvent[]): Promise<void>;
  describe(): Promise<HubState>;
  describePartition(partition: string): Promise<PartitionRange>;
  close(): Promise<void>;
}

const ANSWER_MS = 5000;
// The SDK leaves a request pending when its connection is cut. So if a client that has worked is silent for
// this long, a new client is tried.
const SUSPECT_MS = 2000;
const THROTTLED_TRIES = 8;
// This size fits the Basic tier, holds our largest event, and passes a slow uplink within ANSWER_MS.
const BATCH_BYTES = 250_000;
const PROPERTIES = { undertone: EVENT_FORMAT };

export function connectHub(settings: HubSettings): Hub {
  let current = producerClient(settings);
  const proven = new WeakSet<EventHubProducerClient>();

  const signInOrFail = (): Promise<void> =>
    signIn(settings).catch((error: unknown) => Promise.reject(new HubError(error, settings)));

  async function call<T>(
    request: (client: EventHubProducerClient, signal: AbortSignal) => Promise<T>,
  ): Promise<T> {
    for (let tries = 1; ; tries++) {
      await signInOrFail();
      const client = current;
      const hadWorked = proven.has(client) && tries === 1;
      try {
        const answer = await withTimeout(hadWorked ? SUSPECT_MS : ANSWER_MS, 'It', (signal) =>
          request(client, signal),
        );
        proven.add(client);
        return answer;
      } catch (error) {
        const failure = new HubError(error, settings);
        if (failure.code === 'ServerBusyError' && tries < THROTTLED_TRIES) {
          await sleep(backoff(tries, 250, 4000));
          continue;
        }
        // A client that has failed can stay half open forever, and a new one is cheap.
        if (client === current) current = producerClient(settings);
        // The old client is closed later, since other calls may still be using it.
        setTimeout(() => void discard(client), ANSWER_MS).unref();
        if (!hadWorked) throw failure;
      }
    }
  }

  /** Sends as many events from `start` on as fit one batch, and returns their number. */
  function sendBatch(events: HubEvent[], start: number): Promise<number> {
    return call(async (client, abortSignal) => {
      const batch = await client.createBatch({ maxSizeInBytes: BATCH_BYTES, abortSignal });
      let next = start;
      while (next < events.length && batch.tryAdd({ body: events[next], properties: PROPERTIES })) next++;
      if (next === start) throw new Error(`An event is larger than ${BATCH_BYTES} bytes`);
      await client.sendBatch(batch, { abortSignal });
      return next - start;
    });
  }

  const send = coalesce<HubEvent[]>(2, async (groups) => {
    const events = groups.flat();
    for (let sent = 0; sent < events.length;) sent += await sendBatch(events, sent);
  });

  return {
    signIn: signInOrFail,
    publish: send,
    describe: () => call((client, signal) => describe(client, settings, signal)),
    describePartition: (partition) => call((client, signal) => describePartition(client, partition, signal)),
    close: () => discard(current),
  };
}

async function describe(
  client: EventHubProducerClient,
  settings: HubSettings,
  abortSignal: AbortSignal,
): Promise<HubState> {
  const { createdOn, partitionIds } = await client.getEventHubProperties({ abortSignal });
  const ranges = await Promise.all(partitionIds.map((id) => describePartition(client, id, abortSignal)));
  // The local hub's address changes from one start to the next, but it is the same hub.
  const namespace = settings.local ? 'local' : client.fullyQualifiedNamespace;
  const name = `${namespace}/${settings.name}/${settings.consumerGroup}`.toLowerCase();
  return { reader: { name, hubCreatedAt: createdOn }, ranges };
}

async function describePartition(
  client: EventHubProducerClient,
  partition: string,
  abortSignal: AbortSignal,
): Promise<PartitionRange> {
  const properties = await client.getPartitionProperties(partition, { abortSignal });
  const last = properties.lastEnqueuedSequenceNumber;
  const first = properties.isEmpty ? last + 1 : properties.beginningSequenceNumber;
  return { partition, first, last, lastEnqueuedAt: properties.lastEnqueuedOnUtc };
}
