import type { ReceivedEventData } from '@azure/event-hubs';
import type { EventPosition, HubSettings, Running } from '@undertone/core';
import { consumerClient, discard } from './clients.js';
import { HubError } from './hub-error.js';

export interface ReceivedEvent {
  body: unknown;
  /** The `undertone` property: absent on other people's events. */
  format: unknown;
  position: EventPosition;
}

export interface SubscriptionHandlers {
  /** Called for one batch at a time. If it throws, the subscription ends. */
  onEvents(events: ReceivedEvent[]): Promise<void>;
  /** Called once, unless stopped, after the last batch. With no error, a new subscription should follow at once. */
  onEnd(error?: unknown): void;
}

export const EARLIEST_OFFSET = '-1';

const BATCH_EVENTS = 500;
const IDLE_SECONDS = 5;
const SAFE_CREDIT = 20 * BATCH_EVENTS;
// Link credit is a 32-bit number.
const MOST_CREDIT = 2 ** 30;
const SLOW_BATCH_MS = 500;

/**
 * Reads one partition after an offset, on a connection of its own, and ends at the first fault. Left to
 * recover by itself, the SDK skips a failed batch or stalls.
 *
 * Link credit is the number of events that the hub may send. The SDK adds a batch's worth at every wait, used
 * or not, and buffers all that arrives. So once unused credit has piled up, the subscription ends at the
 * first sign of a burst.
 */
export function subscribe(
  settings: HubSettings,
  { partition, offset }: { partition: string; offset: string },
  handlers: SubscriptionHandlers,
): Running {
  const client = consumerClient(settings);
  let spareCredit = 0;
  let handling: Promise<unknown> = Promise.resolve();
  let closed: Promise<unknown> | undefined;
  let stopped = false;

  function close(): Promise<unknown> {
    // The SDK does not wait for a running handler.
    return (closed ??= Promise.all([discard(subscription).then(() => discard(client)), handling]));
  }

  function end(error?: unknown): void {
    if (!closed) void close().then(() => stopped || handlers.onEnd(error));
  }

  async function processEvents(events: ReceivedEventData[]): Promise<void> {
    if (closed) return;
    spareCredit += BATCH_EVENTS - events.length;
    const exposed = spareCredit > SAFE_CREDIT;
    const slow = exposed ? setTimeout(end, SLOW_BATCH_MS) : undefined;
    // The SDK's array is emptied, so that its far larger event objects can be freed while ours are written.
    const batch = events.splice(0).map((event) => received(event, partition));
    if (batch.length > 0) handling = handlers.onEvents(batch).catch(end);
    if ((exposed && batch.length === BATCH_EVENTS) || spareCredit > MOST_CREDIT) end();
    await handling;
    clearTimeout(slow);
  }

  const subscription = client.subscribe(
    partition,
    { processEvents, processError: (error) => Promise.resolve(end(new HubError(error, settings))) },
    {
      startPosition: { offset },
      // Makes the hub turn away the partition's former reader.
      ownerLevel: 0,
      maxBatchSize: BATCH_EVENTS,
      prefetchCount: BATCH_EVENTS,
      maxWaitTimeInSeconds: IDLE_SECONDS,
      // The SDK's parsing would round 64-bit ids and turn the text "404" into a number.
      skipParsingBodyAsJson: true,
    },
  );

  return {
    async stop() {
      stopped = true;
      await close();
    },
  };
}

function received(event: ReceivedEventData, partition: string): ReceivedEvent {
  const { offset, sequenceNumber, enqueuedTimeUtc } = event;
  return {
    body: event.body,
    format: event.properties?.undertone,
    position: { partition, offset, sequenceNumber, enqueuedAt: enqueuedTimeUtc.toISOString() },
  };
}
