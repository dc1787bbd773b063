import { randomUUID } from 'node:crypto';
import { type Loop, repeat } from '@undertone/core';
import { connectHub } from '@undertone/hub';
import { claimPartitions, releasePartitions, type ServiceContext } from '@undertone/store';
import type { Intake } from './intake.js';
import { PartitionReader } from './partition-reader.js';

const ROUND_MS = 2500;

/** Each round: look at the hub, claim this replica's share of its partitions, and keep each one moving. */
export function readPartitions(context: ServiceContext, intake: Intake): Loop {
  const { db, log, settings } = context;
  const hub = connectHub(settings.hub);
  const owner = randomUUID();
  const readers = new Map<string, PartitionReader>();

  const rounds = repeat({ name: 'Reading the hub', everyMs: ROUND_MS, log }, async () => {
    const { reader, ranges } = await hub.describe();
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
      await partitionReader.keepMoving(range);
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
