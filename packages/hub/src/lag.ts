import { listCheckpoints, type Queryable } from '@undertone/store';
import type { HubState } from './hub.js';

export interface PartitionLag {
  partition: string;
  /** The sequence number of the last event that was read; -1 if none was. */
  checkpoint: number;
  lag: number;
}

/** How many of the events that the hub held in `state` no consumer has taken yet. */
export async function hubLag(db: Queryable, state: HubState): Promise<number> {
  return (await partitionLags(db, state)).reduce((sum, { lag }) => sum + lag, 0);
}

export async function partitionLags(db: Queryable, { reader, ranges }: HubState): Promise<PartitionLag[]> {
  const checkpoints = await listCheckpoints(db, reader);
  return ranges.map(({ partition, first, last }) => {
    const checkpoint = checkpoints.find((found) => found.partition === partition)?.sequenceNumber ?? -1;
    return { partition, checkpoint, lag: Math.max(0, last - Math.max(checkpoint, first - 1)) };
  });
}
