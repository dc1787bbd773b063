import { listCheckpoints, type Queryable } from '@undertone/store';
import type { HubState } from './hub.js';

/** How many of the events that the hub held in `state` no consumer has taken yet. */
export async function hubLag(db: Queryable, { reader, ranges }: HubState): Promise<number> {
  const checkpoints = await listCheckpoints(db, reader);
  return ranges.reduce((lag, { partition, first, last }) => {
    const read = checkpoints.find((checkpoint) => checkpoint.partition === partition)?.sequenceNumber ?? -1;
    return lag + Math.max(0, last - Math.max(read, first - 1));
  }, 0);
}
