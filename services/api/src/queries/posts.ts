import type { Aspect, Post, PostKey } from '@undertone/core';
import { POST_ROW_COLUMNS, type PostRow, type Queryable, queryRow, toPost } from '@undertone/store';
import type { Filters } from '../schemas.js';
import { postConditions, Values, withinKnownHours } from './conditions.js';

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
export function spanOfPosts(
  db: Queryable,
  filters: Filters,
): Promise<{ first: Date | null; last: Date | null }> {
  const values = new Values();
  const sql = `select min(created_at) as first, max(created_at) as last from posts where ${matching(filters, values)}`;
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
  const sql = `select ${columns} from posts where ${matching(filters, values)} and ${where}
    order by created_at desc, ref desc limit ${values.add(limit)}`;
  return (await db.query<Row>(sql, values.list)).rows;
}

function matching(filters: Filters, values: Values): string {
  return `${postConditions(filters, values)} and ${withinKnownHours(filters, values)}`;
}
