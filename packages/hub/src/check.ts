import { latestEventPosition } from '@azure/event-hubs';
import { errorCode, type HubSettings, withTimeout } from '@undertone/core';
import { consumerClient, discard, producerClient } from './clients.js';
import { connectHub } from './hub.js';
import { HubError } from './hub-error.js';

const PATIENCE_MS = 20_000;

/** Tries the rights to send and to listen, sending nothing and disturbing no running consumer. */
export async function checkHub(settings: HubSettings): Promise<string> {
  const hub = connectHub(settings);
  const producer = producerClient(settings);
  const consumer = consumerClient(settings);

  function listen(partition: string): Promise<void> {
    return new Promise((resolve, reject) => {
      consumer.subscribe(
        partition,
        {
          processEvents: () => Promise.resolve(resolve()),
          // Being refused because a consumer is already running also proves the right to listen.
          processError: (error) =>
            Promise.resolve(errorCode(error) === 'ReceiverDisconnectedError' ? resolve() : reject(error)),
        },
        { startPosition: latestEventPosition, maxWaitTimeInSeconds: 1 },
      );
    });
  }

  try {
    // This connects the way the services do, and within their time limits.
    const partitions = (await hub.describe()).ranges.map(({ partition }) => partition);
    return await withTimeout(PATIENCE_MS, 'It', async () => {
      await producer.createBatch();
      await listen(partitions[0]!);
      return `"${settings.name}" has ${partitions.length} partitions, and allows sending and listening`;
    });
  } catch (error) {
    throw error instanceof HubError ? error : new HubError(error, settings);
  } finally {
    await Promise.all([hub.close(), discard(producer), discard(consumer)]);
  }
}
