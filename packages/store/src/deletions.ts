import type { PostKey } from '@undertone/core';
import { type Database, queryRow, type Transaction, transaction } from './database.js';
import { lock, POSTS_LOCK } from './locks.js';
import { updateRollupsSql } from './rollups.js';

/** All that was accepted up to `until`, of one source, one author, or both. */
export interface Purge {
  source?: string;
  author?: string;
  until: Date;
}

// The pipeline waits while a deletion holds POSTS_LOCK, so a large one goes in steps.
const STEP = 5000;

/** Deletes posts for good, also those that have not arrived yet. */
export async function deletePosts(tx: Transaction, keys: PostKey[]): Promise<void> {
  const values = [keys.map((key) => key.source), keys.map((key) => key.id)];
  const listed = 'select * from unnest($1::text[], $2::text[])';
  await lock(tx, POSTS_LOCK);
  await tx.query(`insert into deleted_posts ${listed} on conflict do nothing`, values);
  await eraseStep(tx, `(source, id) in (${listed})`, values, keys.length);
}

/** A purge as part of a larger transaction: for one author's posts, which are few. */
export async function purgeWithin(tx: Transaction, purge: Purge): Promise<void> {
  await recordPurge(tx, purge);
  await eraseStep(tx, ...purgeCondition(purge), null);
}

/**
 * Deletes what is stored, and turns away what the hub took up to `hubTime`, which is by its own clock.
 * Returns the number of posts removed.
 */
export async function purgePosts(db: Database, purge: Purge, hubTime = purge.until): Promise<number> {
  await transaction(db, (tx) => recordPurge(tx, { ...purge, until: hubTime }));
  return eraseInSteps(db, purgeCondition(purge));
}

/** Deletes whatever arrived before `until`. */
export async function expirePosts(db: Database, until: Date, signal?: AbortSignal): Promise<number> {
  await db.query('delete from hub_failures where enqueued_at <= $1', [until]);
  return eraseInSteps(db, purgeCondition({ until }), signal);
}

async function recordPurge(tx: Transaction, { source = '', author = '', until }: Purge): Promise<void> {
  await lock(tx, POSTS_LOCK);
  await tx.query(
    `insert into purges values ($1, $2, $3)
     on conflict (source, author) do update set until = greatest(purges.until, $3)`,
    [source, author, until],
  );
  // Unreadable events belong to no post; they go with the source that others' events get.
  if (source === 'eventhub' && author === '') {
    await tx.query('delete from hub_failures where enqueued_at <= $1', [until]);
  }
}

type Condition = [sql: string, values: unknown[]];

function purgeCondition({ source, author, until }: Purge): Condition {
  return [
    '($1::text is null or source = $1) and ($2::text is null or author = $2) and enqueued_at <= $3',
    [source, author, until],
  ];
}

async function eraseInSteps(db: Database, condition: Condition, signal?: AbortSignal): Promise<number> {
  let total = 0;
  let erased: number;
  do {
    erased = await transaction(db, async (tx) => {
      await lock(tx, POSTS_LOCK);
      return eraseStep(tx, ...condition, STEP);
    });
    total += erased;
  } while (erased >= STEP && !signal?.aborted);
  return total;
}

async function eraseStep(
  tx: Transaction,
  where: string,
  values: unknown[],
  limit: number | null,
): Promise<number> {
  const chosen = (table: string): string =>
    `ctid = any(array(select ctid from ${table} where ${where} limit $${values.length + 1}))`;
  const { erased, emptied } = await queryRow<{ erased: number; emptied: string[] }>(
    tx,
    `with waiting as (delete from inbox where ${chosen('inbox')} returning source, id),
     gone as (delete from posts where ${chosen('posts')} returning id, created_at, source, topics, sentiment, score),
     counted as (
       ${updateRollupsSql('select *, -1 as sign from gone')}
       returning ctid::text as place, positive + neutral + negative + mixed + unscored as total
     )
     select (select count(*) from (select source, id from waiting union select source, id from gone) keys) as erased,
       array(select place from counted where total = 0) as emptied`,
    [...values, limit],
  );
  await tx.query('delete from rollups where ctid = any($1::tid[])', [emptied]);
  return erased;
}
