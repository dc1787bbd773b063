import { randomUUID } from 'node:crypto';
import { type Loop, repeat } from '@undertone/core';
import { connectHub, type HubState } from '@undertone/hub';
import { claimPartitions, releasePartitions, type ServiceContext, settlePurges } from '@undertone/store';
import type { Intake } from './intake.js';
import { PartitionReader } from './partition-reader.js';

const ROUND_MS = 2500;
// Checking the hub takes a call for each partition, so frequent checks would be most of an idle stack's work.
const LOOK_MS = 7000;

/** Each round: claim this replica's share of the hub's partitions, and keep each one moving. */
export function readPartitions(context: ServiceContext, intake: Intake): Loop {
  const { db, log, settings } = context;
  const hub = connectHub(settings.hub);
  const owner = randomUUID();
  const readers = new Map<string, PartitionReader>();
  let state: HubState | undefined;
  let lookedAt = 0;

  const rounds = repeat({ name: 'Reading the hub', everyMs: ROUND_MS, log }, async () => {
    const looks = state === undefined || performance.now() - lookedAt > LOOK_MS;
    if (looks) [state, lookedAt] = [await settlePurges(db, () => hub.describe()), performance.now()];
    const { reader, ranges } = state!;
    const partitions = ranges.map((range) => range.partition);
    const mine = await claimPartitions(db, { reader: reader.name, owner, partitions });

    for (const [partition, partitionReader] of readers) {
      const sameHub = partitionReader.reader.hubCreatedAt.getTime() === reader.hubCreatedAt.getTime();
      if (sameHub && mine.includes(partition)) continue;
      readers.delete(partition);
      await partitionReader.stop();
    }
    for (const range of ranges.filter(({ partition }) => mine.includes(partition))) {
      const partitionReader =
        readers.get(range.partition) ?? new PartitionReader(context, hub, reader, intake);
      readers.set(range.partition, partitionReader);
      if (looks) await partitionReader.closeIfStalled(range);
      await partitionReader.keepOpen(range.partition);
    }
  });

  return {
    ...rounds,
    problem: () => rounds.problem() ?? [...readers.values()].find(({ problem }) => problem)?.problem ?? null,
    async stop() {
      await rounds.stop();
      await Promise.all([hub.close(), ...[...readers.values()].map((reader) => reader.stop())]);
      // If this fails, the lease runs out within seconds anyway.
      await releasePartitions(db, owner).catch(() => undefined);
    },
  };
}
