import { latestEventPosition } from '@azure/event-hubs';
import { errorCode, type HubSettings, withTimeout } from '@undertone/core';
import { consumerClient, discard, producerClient } from './clients.js';
import { HubError } from './hub-error.js';

const PATIENCE_MS = 20_000;

/** Tries the rights to send and to listen, sending nothing and disturbing no running consumer. */
export async function checkHub(settings: HubSettings): Promise<string> {
  const producer = producerClient(settings);
  const consumer = consumerClient(settings);

  function listen(partition: string): Promise<void> {
    return new Promise((resolve, reject) => {
      consumer.subscribe(
        partition,
        {
          processEvents: () => Promise.resolve(resolve()),
          // Being turned away for the running consumer also shows that we may listen.
          processError: (error) =>
            Promise.resolve(errorCode(error) === 'ReceiverDisconnectedError' ? resolve() : reject(error)),
        },
        { startPosition: latestEventPosition, maxWaitTimeInSeconds: 1 },
      );
    });
  }

  try {
    return await withTimeout(PATIENCE_MS, 'It', async () => {
      const partitions = await producer.getPartitionIds();
      await producer.createBatch();
      await listen(partitions[0]!);
      return `"${settings.name}" has ${partitions.length} partitions, and allows sending and listening`;
    });
  } catch (error) {
    throw new HubError(error, settings);
  } finally {
    await Promise.all([discard(producer), discard(consumer)]);
  }
}
