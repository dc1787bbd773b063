import type { Queryable } from './database.js';

/** The last event of a partition that is safely in the inbox. */
export interface Checkpoint {
  partition: string;
  offset: string;
  sequenceNumber: number;
}

/** One consumer group of one hub. A hub recreated under the same name restarts its sequence numbers. */
export interface Reader {
  name: string;
  hubCreatedAt: Date;
}

export async function listCheckpoints(db: Queryable, reader: Reader): Promise<Checkpoint[]> {
  const { rows } = await db.query<Checkpoint>(
    `select partition, "offset", sequence_number as "sequenceNumber" from checkpoints
     where reader = $1 and hub_created_at = $2`,
    [reader.name, reader.hubCreatedAt],
  );
  return rows;
}

/** Moves only forward, since a partition's former owner may still be finishing a batch. */
export async function saveCheckpoint(db: Queryable, reader: Reader, checkpoint: Checkpoint): Promise<void> {
  await db.query(
    `insert into checkpoints as c (reader, partition, hub_created_at, "offset", sequence_number)
     values ($1, $2, $3, $4, $5)
     on conflict (reader, partition) do update set hub_created_at = $3, "offset" = $4, sequence_number = $5
     where c.hub_created_at <> $3 or c.sequence_number < $5`,
    [reader.name, checkpoint.partition, reader.hubCreatedAt, checkpoint.offset, checkpoint.sequenceNumber],
  );
}

export async function dropCheckpoint(db: Queryable, reader: Reader, partition: string): Promise<void> {
  await db.query('delete from checkpoints where reader = $1 and partition = $2', [reader.name, partition]);
}
