import type { PostKey } from '@undertone/core';
import { type Database, queryRow, type Transaction, transaction } from './database.js';
import { lock, POSTS_LOCK } from './locks.js';
import { rescoresOfSql } from './rescore-queue.js';
import { COUNTED_COLUMNS, deleteRollups, RETURNING_TOTALS, updateRollupsSql } from './rollups.js';

// The pipeline waits while a deletion holds POSTS_LOCK, so a large one goes in steps.
const STEP = 5000;

/** Deletes posts for good, also those that have not arrived yet. */
export async function deletePosts(tx: Transaction, keys: PostKey[]): Promise<void> {
  const values = [keys.map((key) => key.source), keys.map((key) => key.id)];
  const listed = 'select * from unnest($1::text[], $2::text[])';
  await lock(tx, POSTS_LOCK);
  await tx.query(`insert into deleted_posts (source, id) ${listed} on conflict do nothing`, values);
  await eraseStep(tx, { where: `(source, id) in (${listed})`, values }, keys.length);
}

interface Condition {
  where: string;
  values: unknown[];
}

export async function eraseInSteps(
  db: Database,
  condition: Condition,
  signal?: AbortSignal,
): Promise<number> {
  let total = 0;
  let erased: number;
  do {
    erased = await transaction(db, async (tx) => {
      await lock(tx, POSTS_LOCK);
      return eraseStep(tx, condition, STEP);
    });
    total += erased;
  } while (erased >= STEP && !signal?.aborted);
  return total;
}

/** A polled post leaves a tombstone, as its source may still list it. */
export async function eraseStep(
  tx: Transaction,
  { where, values }: Condition,
  limit: number | null,
): Promise<number> {
  const chosen = (table: string): string =>
    `ctid = any(array(select ctid from ${table} where ${where} limit $${values.length + 1}))`;
  const { erased, emptied } = await queryRow<{ erased: number; emptied: string[] }>(
    tx,
    `with waiting as (delete from inbox where ${chosen('inbox')} returning source, id, polled),
     gone as (delete from posts where ${chosen('posts')} returning id, polled, ${COUNTED_COLUMNS.join(', ')}),
     erased as (select source, id, polled from waiting union all select source, id, polled from gone),
     unqueued as (delete from rescores where ${rescoresOfSql('gone')}),
     remembered as (
       insert into polled_tombstones (source, id) select source, id from erased where polled
       on conflict do nothing
     ),
     counted as (
       ${updateRollupsSql('select *, -1 as sign from gone')}
       ${RETURNING_TOTALS}
     )
     select (select count(*) from (select distinct source, id from erased) keys) as erased,
       array(select row_id from counted where total = 0) as emptied`,
    [...values, limit],
  );
  await deleteRollups(tx, emptied);
  return erased;
}
