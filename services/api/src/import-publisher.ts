import { type PostEvent, sleep } from '@undertone/core';
import { hubLag } from '@undertone/hub';
import { liveReplicas } from '@undertone/store';
import type { ApiContext } from './context.js';

const LOOK_EVERY_EVENTS = 4000;
const MOST_LAG = 4000;
const LONGEST_WAIT_MS = 30_000;

/**
 * Publishes one import. Partitions are first in, first out, so the import waits while the consumer is behind.
 * Otherwise live posts would queue behind it.
 */
export function importPublisher({
  db,
  hub,
  lookAtHub,
  stopping,
}: ApiContext): (events: PostEvent[]) => Promise<void> {
  let sinceLook = 0;

  async function consumerIsBehind(): Promise<boolean> {
    const { state, problem } = await lookAtHub();
    if (!state || problem) return false;
    // With no consumer at all, waiting would help nobody.
    return (await hubLag(db, state)) > MOST_LAG && (await liveReplicas(db, 'consumer')).length > 0;
  }

  return async (events) => {
    if (sinceLook >= LOOK_EVERY_EVENTS) {
      sinceLook = 0;
      const deadline = performance.now() + LONGEST_WAIT_MS;
      while (
        performance.now() < deadline &&
        !stopping.aborted &&
        (await consumerIsBehind().catch(() => false))
      )
        await sleep(100);
    }
    await hub.publish(events);
    sinceLook += events.length;
  };
}
