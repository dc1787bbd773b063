import type { Filters } from '@undertone/contract';
import { type Aspect, type Post, type PostKey, SENTIMENTS } from '@undertone/core';
import { POST_ROW_COLUMNS, type PostRow, type Queryable, queryRow, toPost } from '@undertone/store';
import { postConditions, rollupConditions, Values } from './conditions.js';

/** A post's place in the order of lists. No two posts share a `ref`. */
export interface Place {
  createdAt: string;
  ref: number;
}

export async function findPost(db: Queryable, { source, id }: PostKey): Promise<Post | undefined> {
  const sql = `select ${POST_ROW_COLUMNS} from posts where source = $1 and id = $2`;
  return (await db.query<PostRow>(sql, [source, id])).rows.map(toPost)[0];
}

export async function listPosts(
  db: Queryable,
  filters: Filters,
  { limit, after }: { limit: number; after: Place | undefined },
): Promise<{ posts: Post[]; next: Place | undefined }> {
  const values = new Values();
  const rest = after
    ? `(created_at, ref) < (${values.add(after.createdAt)}, ${values.add(after.ref)})`
    : 'true';
  const rows = await newest<PostRow>(
    db,
    filters,
    { columns: POST_ROW_COLUMNS, where: rest, limit: limit + 1 },
    values,
  );
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return {
    posts: rows.slice(0, limit).map(toPost),
    next: last && { createdAt: last.created_at.toISOString(), ref: last.ref },
  };
}

/** The starts of the newest texts: enough of each to learn its terms from. */
export async function newestTexts(db: Queryable, filters: Filters, limit: number): Promise<string[]> {
  const rows = await newest<{ text: string }>(db, filters, { columns: 'left(text, 2000) as text', limit });
  return rows.map((row) => row.text);
}

export async function newestAspects(db: Queryable, filters: Filters, limit: number): Promise<Aspect[][]> {
  const rows = await newest<{ aspects: Aspect[] }>(db, filters, {
    columns: 'aspects',
    where: 'aspects is not null',
    limit,
  });
  return rows.map((row) => row.aspects);
}

/** The times of the oldest and newest matching post; null if there is none. */
export async function spanOfPosts(
  db: Queryable,
  filters: Filters,
): Promise<{ first: Date | null; last: Date | null }> {
  const values = new Values();
  const sql = `select min(created_at) as first, max(created_at) as last from posts where ${await matching(db, filters, values)}`;
  return queryRow(db, sql, values.list);
}

export async function listSources(
  db: Queryable,
): Promise<{ source: string; total: number; from: string; to: string }[]> {
  const { rows } = await db.query<{ source: string; total: number; first: Date; last: Date }>(`
    select source, total, first, last
    from (
      select source, sum(positive + neutral + negative + mixed + unscored)::bigint as total
      from rollups where minutes = 1440 and topic = '' group by source order by total desc, source limit 1000
    ) counted, lateral (
      select min(created_at) as first, max(created_at) as last from posts where source = counted.source
    ) span
    where total > 0 order by total desc, source`);
  return rows.map(({ first, last, ...row }) => ({
    ...row,
    from: first.toISOString(),
    to: last.toISOString(),
  }));
}

async function newest<Row extends object>(
  db: Queryable,
  filters: Filters,
  { columns, where = 'true', limit }: { columns: string; where?: string; limit: number },
  values = new Values(),
): Promise<Row[]> {
  const sql = `select ${columns} from posts where ${await matching(db, filters, values)} and ${where}
    order by created_at desc, ref desc limit ${values.add(limit)}`;
  return (await db.query<Row>(sql, values.list)).rows;
}

/**
 * The filters, narrowed to the hours in which the rollups know of such posts. That changes no result, but
 * spares the search for an old topic's newest post a walk past every newer one. The hours are fetched
 * first, since Postgres plans badly for bounds that it cannot see.
 */
async function matching(db: Queryable, filters: Filters, values: Values): Promise<string> {
  const conditions = postConditions(filters, values);
  if (!filters.topic && !filters.sentiment) return conditions;
  const own = new Values();
  const { first, next } = await queryRow<{ first: string | null; next: string | null }>(
    db,
    `select min(bucket)::text as first, (max(bucket) + interval '1 hour')::text as next from rollups
     where minutes = 60 and ${rollupConditions(filters, own)} and ${filters.sentiment ?? SENTIMENTS.join(' + ')} > 0`,
    own.list,
  );
  return `${conditions} and created_at >= ${values.add(first)} and created_at < ${values.add(next)}`;
}
