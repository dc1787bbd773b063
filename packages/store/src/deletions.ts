import type { PostKey } from '@undertone/core';
import { type Database, type Queryable, queryRow, type Transaction, transaction } from './database.js';
import { lock, POSTS_LOCK } from './locks.js';
import { rescoresOfSql } from './rescore-queue.js';
import { COUNTED_COLUMNS, deleteRollups, RETURNING_TOTALS, updateRollupsSql } from './rollups.js';

/** All that was accepted up to `until`, of one source, one author, or both. */
export interface Purge {
  source?: string;
  author?: string;
  until: Date;
}

// The pipeline waits while a deletion holds POSTS_LOCK, so a large one goes in steps.
const STEP = 5000;
const TOMBSTONE_DAYS = 366;

/** Deletes posts for good, also those that have not arrived yet. */
export async function deletePosts(tx: Transaction, keys: PostKey[]): Promise<void> {
  const values = [keys.map((key) => key.source), keys.map((key) => key.id)];
  const listed = 'select * from unnest($1::text[], $2::text[])';
  await lock(tx, POSTS_LOCK);
  await tx.query(`insert into deleted_posts (source, id) ${listed} on conflict do nothing`, values);
  await eraseStep(tx, { where: `(source, id) in (${listed})`, values }, keys.length);
}

/** A purge as part of a larger transaction: for one author's posts, which are few. */
export async function purgeWithin(tx: Transaction, purge: Purge): Promise<void> {
  await recordPurge(tx, purge);
  await eraseStep(tx, purgeCondition(purge), null);
}

/**
 * Deletes what is stored, and turns away what the hub took up to `hubTime`, which is by its own clock.
 * Returns the number of posts removed.
 */
export async function purgePosts(db: Database, purge: Purge, hubTime = purge.until): Promise<number> {
  await transaction(db, (tx) => recordPurge(tx, { ...purge, until: hubTime }));
  return eraseInSteps(db, purgeCondition(purge));
}

/**
 * Purges all that has been accepted until now. Posts are dated by the hub, whose clock may be ahead of
 * ours or behind it, so give the times of its partitions' last events if they are known.
 */
export async function purgeUntilNow(
  db: Database,
  of: Omit<Purge, 'until'>,
  lastEnqueued?: Date[],
): Promise<number> {
  const { now } = await queryRow<{ now: Date }>(db, 'select now()');
  const hubTime = new Date(Math.max(...(lastEnqueued ?? [now]).map(Number)));
  return purgePosts(db, { ...of, until: hubTime > now ? hubTime : now }, hubTime);
}

/** Deletes whatever arrived before `until`. */
export async function expirePosts(db: Database, until: Date, signal?: AbortSignal): Promise<number> {
  await db.query('delete from hub_failures where enqueued_at <= $1', [until]);
  return eraseInSteps(db, purgeCondition({ until }), signal);
}

/** Drops the tombstones of polled posts that no source has offered for a year. */
export async function forgetOldTombstones(db: Queryable): Promise<void> {
  await db.query(`delete from polled_tombstones where offered_on < current_date - ${TOMBSTONE_DAYS}`);
}

async function recordPurge(tx: Transaction, { source = '', author = '', until }: Purge): Promise<void> {
  await lock(tx, POSTS_LOCK);
  await tx.query(
    `insert into purges (source, author, until) values ($1, $2, $3)
     on conflict (source, author) do update set until = greatest(purges.until, $3)`,
    [source, author, until],
  );
  // Unreadable events belong to no post; they go with the source that others' events get.
  if (source === 'eventhub' && author === '') {
    await tx.query('delete from hub_failures where enqueued_at <= $1', [until]);
  }
}

interface Condition {
  where: string;
  values: unknown[];
}

function purgeCondition({ source, author, until }: Purge): Condition {
  return {
    where: '($1::text is null or source = $1) and ($2::text is null or author = $2) and enqueued_at <= $3',
    values: [source, author, until],
  };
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
async function eraseStep(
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
