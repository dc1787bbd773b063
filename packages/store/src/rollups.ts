import { SCORE_SCALE, SENTIMENTS } from '@undertone/core';
import { queryRow, type Transaction } from './database.js';

/** The lengths of the rollups' buckets, longest first. */
export const GRAIN_MINUTES = [1440, 60, 15, 1] as const;

export const SCORED_SENTIMENTS = SENTIMENTS.filter((sentiment) => sentiment !== 'unscored');
export const COUNT_COLUMNS = [...SENTIMENTS, ...SCORED_SENTIMENTS.map((sentiment) => `${sentiment}_sum`)];

/** SQL for a post's score as the whole number that the sums add up. */
export const POINTS = `round(score::float8 * ${SCORE_SCALE})::int`;

/** SQL aggregates that turn rows, each with a sentiment and so many `posts` and `points`, into the COUNT_COLUMNS. */
export function countColumnsSql(posts: string, points: string): string {
  const sum = (value: string, sentiment: string): string =>
    `coalesce(sum(${value}) filter (where sentiment = '${sentiment}'), 0)`;
  return [
    ...SENTIMENTS.map((sentiment) => `${sum(posts, sentiment)} as ${sentiment}`),
    ...SCORED_SENTIMENTS.map((sentiment) => `${sum(points, sentiment)} as ${sentiment}_sum`),
  ].join(', ');
}

/**
 * SQL that applies `changes`, a query of posts with a `sign` of 1 or -1, to the rollups.
 * Rows are taken in key order, so that two writers cannot deadlock.
 */
export function updateRollupsSql(changes: string): string {
  return `
    insert into rollups (minutes, topic, bucket, source, language, ${COUNT_COLUMNS.join(', ')})
    select minutes, topic, date_bin(minutes * interval '1 minute', minute, 'epoch'), source, coalesce(language, ''),
      ${COUNT_COLUMNS.map((name) => `sum(${name})`).join(', ')}
    from (
      select date_bin('1 minute', created_at, 'epoch') as minute, source, language, topics,
        ${countColumnsSql('sign', `sign * ${POINTS}`)}
      from (${changes}) changes group by 1, 2, 3, 4
    ) by_minute, unnest(topics || ''::text) topic, (values (${GRAIN_MINUTES.join('), (')})) grains (minutes)
    group by 1, 2, 3, 4, 5
    having ${COUNT_COLUMNS.map((name) => `sum(${name}) <> 0`).join(' or ')}
    order by 1, 2, 3, 4, 5
    on conflict (minutes, topic, bucket, source, language) do update
    set ${COUNT_COLUMNS.map((name) => `${name} = rollups.${name} + excluded.${name}`).join(', ')}`;
}

/** The columns of `posts` that decide where a post is counted. */
export const COUNTED_COLUMNS = ['created_at', 'source', 'language', 'topics', 'sentiment', 'score'];

/**
 * Updates stored posts and corrects the rollups in the same statement. `chosen` is a query with the `source`
 * and `id` of each post, and `set` assigns to `p`, the post, from `c`, its chosen row. The caller holds
 * POSTS_LOCK alone, or else the inbox rows of these posts. Returns how many were updated.
 */
export async function updatePosts(
  tx: Transaction,
  { chosen, set, values }: { chosen: string; set: string; values: unknown[] },
): Promise<number> {
  const counted = (row: string, prefix = ''): string =>
    COUNTED_COLUMNS.map((name) => `${row}.${name} as ${prefix}${name}`).join(', ');
  // Each post is looked up by its key, since a join could be planned as a walk through all posts.
  const { updated, emptied } = await queryRow<{ updated: number; emptied: string[] }>(
    tx,
    `with chosen as materialized (
       select c.*, stored.ctid as row_id, ${counted('stored', 'old_')}
       from (${chosen}) c, lateral (select ctid, * from posts where source = c.source and id = c.id limit 1) stored
     ), updated as (
       update posts p set ${set} from chosen c
       where p.ctid = c.row_id
       returning ${counted('p')}, ${COUNTED_COLUMNS.map((name) => `c.old_${name}`).join(', ')}
     ), counted as (
       ${updateRollupsSql(`
         select ${COUNTED_COLUMNS.join(', ')}, 1 as sign from updated
         union all select ${COUNTED_COLUMNS.map((name) => `old_${name}`).join(', ')}, -1 from updated`)}
       ${RETURNING_TOTALS}
     )
     select (select count(*) from updated) as updated, array(select row_id from counted where total = 0) as emptied`,
    values,
  );
  await deleteRollups(tx, emptied);
  return updated;
}

/** Append this to `updateRollupsSql` to find the rows that no longer count any post. */
export const RETURNING_TOTALS = `returning ctid::text as row_id, ${SENTIMENTS.join(' + ')} as total`;

export async function deleteRollups(tx: Transaction, rowIds: string[]): Promise<void> {
  if (rowIds.length > 0) await tx.query('delete from rollups where ctid = any($1::tid[])', [rowIds]);
}
