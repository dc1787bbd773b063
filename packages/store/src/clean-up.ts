// Every table that can grow, and what keeps it small.
//
// Trimmed here:
//   heartbeats, commits, polled_tombstones    always
//   rollups                                   the rows that count no post
//   posts, inbox, rescores, hub_failures,     with RETENTION_DAYS
//   alerts, alert_posts, imports
// Trimmed by their owners:
//   purges                                    once the hub cannot replay what they cover
//   common_word_posts                         a row goes with its post
//   partition_owners, alert_deliveries, bluesky_published, mastodon_watched, source_cursors,
//   azure_replies, azure_requests, azure_reservations
// Kept:
//   deleted_posts                             a deleted id is never taken again
//   imports that were undone                  their posts may still be in the hub
//   azure_spend, x_spend                      a row a month
// The others grow only with the set-up:
//   topics, topic_settings, checkpoints, source_settings, source_statuses, source_switches, webhook_cursors,
//   azure_features, azure_resource, clock, installation, legacy_import_times, legacy_topics, migrations,
//   retag_pass, sample_week, common_words
import { errorCode, SENTIMENTS } from '@undertone/core';
import { type Database, type Queryable, queryRow, transaction } from './database.js';
import { eraseInSteps } from './deletions.js';

const OUTDATED = [
  `delete from heartbeats where seen_at < now() - interval '1 hour'`,
  // The live stream can resume from a day back. The last row stays, for its running total.
  `delete from commits where position < coalesce(
     (select position from commits where committed_at > now() - interval '1 day' order by position limit 1),
     (select max(position) from commits))`,
  // No source has offered these posts for a year.
  'delete from polled_tombstones where offered_on < current_date - 366',
];

const EXPIRED = [
  'delete from hub_failures where enqueued_at <= $1',
  `delete from alerts where resolved_at <= $1
     and not exists (select from alert_deliveries where alert_id = alerts.id and due_at is not null)`,
  // An import names its sources for as long as they have posts. One without a checksum may still be running.
  `delete from imports i where imported_at <= $1 and not undone
     and (checksum is not null or imported_at < now() - interval '1 day')
     and not exists (select from posts where source = any(i.sources))
     and not exists (select from inbox where source = any(i.sources))`,
];

// Postgres analyses this many rows. In a larger table, only the commonest words get into its statistics.
const ANALYSED_ROWS = 30_000;
const USED_BY_VIEW = '0A000';

export async function forgetOutdated(db: Queryable): Promise<void> {
  for (const sql of OUTDATED) await db.query(sql);
}

/** Deletes the posts that arrived up to `until`, and what tells of them. Returns the number of posts. */
export async function expirePosts(db: Database, until: Date, signal?: AbortSignal): Promise<number> {
  const posts = await eraseInSteps(db, { where: 'enqueued_at <= $1', values: [until] }, signal);
  for (const sql of EXPIRED) await db.query(sql, [until]);
  return posts;
}

/** An edit that moves a post in time leaves such rows. Finding them reads the whole table. */
export async function dropEmptyRollups(db: Queryable): Promise<void> {
  await db.query(`delete from rollups where ctid = any(array(
    select ctid from rollups where ${SENTIMENTS.join(' + ')} = 0 for update skip locked))`);
}

/**
 * Makes a task that takes the words of deleted posts out of the planner's statistics. Searches cannot be planned
 * without those, and in a small table they hold rare words too.
 */
export function wordStatisticsCleaner(db: Database): () => Promise<void> {
  let cleanedAt: number | undefined;
  return async () => {
    const { deletions, analysed } = await queryRow<{ deletions: number; analysed: boolean }>(
      db,
      `select pg_stat_get_tuples_deleted('posts'::regclass) as deletions, exists (
         select from pg_stats where schemaname = current_schema and tablename = 'posts' and attname = 'words') as analysed`,
    );
    if (analysed && deletions !== cleanedAt) await renewWordStatistics(db);
    cleanedAt = deletions;
  };
}

async function renewWordStatistics(db: Database): Promise<void> {
  const { posts } = await queryRow<{ posts: number }>(
    db,
    `select count(*) as posts from (select from posts limit ${ANALYSED_ROWS}) first`,
  );
  if (posts === ANALYSED_ROWS) return;
  // So few posts need no list of common words, and it may be one of deleted posts.
  await db.query('delete from common_words');
  await transaction(db, async (tx) => {
    // Analysing an empty table keeps the old statistics. Setting the column's type again drops them.
    if (posts > 0) await tx.query('analyze (skip_locked) posts (words)');
    else await tx.query(`set local lock_timeout = '2s'; alter table posts alter words type tsvector`);
  }).catch((error: unknown) => {
    // Then the old statistics go with the first analysis of new posts.
    if (errorCode(error) !== USED_BY_VIEW) throw error;
  });
}
