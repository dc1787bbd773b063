import { type Aspect, type Post, type PostKey, type PostSort, SENTIMENTS } from '@undertone/core';
import { type Queryable, queryRow } from './database.js';
import { postConditions, type PostFilters, rollupConditions, SqlValues } from './filters.js';
import { PAGE_BYTES, POST_BYTES, type Sized, withinBytes, withinBytesSql } from './page-bytes.js';
import { POST_ROW_COLUMNS, type PostRow, toPost } from './post-rows.js';
import { SCORED_SENTIMENTS } from './rollups.js';
import { matchesMany } from './wide-count.js';

/** The last post of a page. No two posts share a `ref`. */
export interface PageCursor {
  /** The score or likes by which the post was sorted, if it has any. */
  value?: number;
  createdAt: string;
  ref: number;
}

interface Ranking {
  column: 'score' | 'likes';
  direction: 'asc' | 'desc';
  /** The posts that have no such value. They come last, newest first. */
  unranked: string;
}

const RANKINGS: Record<PostSort, Ranking | undefined> = {
  newest: undefined,
  negative: { column: 'score', direction: 'asc', unranked: `sentiment = 'unscored'` },
  positive: { column: 'score', direction: 'desc', unranked: `sentiment = 'unscored'` },
  likes: { column: 'likes', direction: 'desc', unranked: 'likes is null' },
};

const SIZED_COLUMNS = `${POST_ROW_COLUMNS}, ${POST_BYTES} as bytes`;

export async function findPost(db: Queryable, { source, id }: PostKey): Promise<Post | undefined> {
  const sql = `select ${POST_ROW_COLUMNS} from posts where source = $1 and id = $2`;
  return (await db.query<PostRow>(sql, [source, id])).rows.map(toPost)[0];
}

/** A page ends early, with a `next`, once its posts hold `bytes`. */
export async function listPosts(
  db: Queryable,
  filters: PostFilters,
  {
    limit,
    bytes = PAGE_BYTES,
    after,
    sort = 'newest',
  }: { limit: number; bytes?: number; after?: PageCursor; sort?: PostSort },
): Promise<{ posts: Post[]; next: PageCursor | undefined }> {
  const ranking = RANKINGS[sort];
  const pastRanked = after !== undefined && (!ranking || after.value === undefined);
  const rows =
    ranking && !pastRanked ? await ranked(db, filters, ranking, { limit: limit + 1, bytes, after }) : [];
  if (rows.length <= limit) {
    const values = new SqlValues();
    const rest = pastRanked
      ? `(created_at, ref) < (${values.add(after.createdAt)}, ${values.add(after.ref)})`
      : 'true';
    const where = `${ranking?.unranked ?? 'true'} and ${rest}`;
    const query = { columns: SIZED_COLUMNS, where, limit: limit + 1 - rows.length, bytes };
    rows.push(...(await newest<PostRow & Sized>(db, filters, query, values)));
  }
  const page = withinBytes(rows.slice(0, limit), bytes);
  const last = rows.length > page.length ? page.at(-1) : undefined;
  return {
    posts: page.map(toPost),
    next: last && {
      value: (ranking && last[ranking.column]) ?? undefined,
      createdAt: last.created_at.toISOString(),
      ref: last.ref,
    },
  };
}

/** The aspects of each of the newest posts that have any. `complete` is false if older ones were left out. */
export async function newestAspects(
  db: Queryable,
  filters: PostFilters,
  limit: number,
): Promise<{ posts: Aspect[][]; complete: boolean }> {
  const rows = await newest<{ aspects: Aspect[] } & Sized>(db, filters, {
    columns: 'aspects, created_at, ref, octet_length(aspects::text) as bytes',
    where: 'aspects is not null',
    limit: limit + 1,
    bytes: PAGE_BYTES,
  });
  const page = withinBytes(rows.slice(0, limit), PAGE_BYTES);
  return { posts: page.map((row) => row.aspects), complete: page.length === rows.length };
}

/** The times of the oldest and newest matching post; null if there is none. */
export async function spanOfPosts(
  db: Queryable,
  filters: PostFilters,
): Promise<{ first: Date | null; last: Date | null }> {
  const values = new SqlValues();
  const sql = `select min(created_at) as first, max(created_at) as last from posts where ${await narrowedConditions(db, filters, values)}`;
  return queryRow(db, sql, values.list);
}

export async function listSources(
  db: Queryable,
): Promise<{ source: string; name: string | null; total: number; from: string; to: string }[]> {
  const { rows } = await db.query<{
    source: string;
    name: string | null;
    total: number;
    first: Date;
    last: Date;
  }>(`
    select source, total, first, last, (
      -- Only a source that was made for a file is named after it, not x or a source that the user chose.
      select name from imports
      where source like 'import-%' and sources @> array[source] and name is not null and not undone
      order by imported_at limit 1
    ) as name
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

async function ranked(
  db: Queryable,
  filters: PostFilters,
  { column, direction }: Ranking,
  { limit, bytes, after }: { limit: number; bytes: number; after: PageCursor | undefined },
): Promise<(PostRow & Sized)[]> {
  const values = new SqlValues();
  const conditions = [await narrowedConditions(db, filters, values), `${column} is not null`];
  if (after) {
    const value = `${values.add(after.value)}::${column === 'score' ? 'real' : 'numeric::bigint'}`;
    const cursor = `(${value}, ${values.add(after.createdAt)}, ${values.add(after.ref)})`;
    conditions.push(`(${column}, created_at, ref) ${direction === 'asc' ? '>' : '<'} ${cursor}`);
  }
  const order = `${column} ${direction}, created_at ${direction}, ref ${direction}`;
  const first = `order by ${order} limit ${values.add(limit)}`;
  const matching = `select ${POST_ROW_COLUMNS} from posts where ${conditions.join(' and ')}`;
  // The index of scores is in order only within each sentiment.
  const parts =
    column === 'score' ? SCORED_SENTIMENTS.map((sentiment) => `sentiment = '${sentiment}'`) : ['true'];
  // If few posts match, they are fetched and then sorted. Following the index instead, a search for "awful"
  // would walk past most positive posts.
  const lists = (await matchesMany(db, filters))
    ? parts.map((part) => `(${matching} and ${part} ${first})`)
    : [`${matching} offset 0`];
  const sql = `select *, ${POST_BYTES} as bytes from (${lists.join(' union all ')}) lists ${first}`;
  return (await db.query<PostRow & Sized>(withinBytesSql(sql, order, bytes), values.list)).rows;
}

async function newest<Row extends Sized>(
  db: Queryable,
  filters: PostFilters,
  { columns, where, limit, bytes }: { columns: string; where: string; limit: number; bytes: number },
  values = new SqlValues(),
): Promise<Row[]> {
  const order = 'created_at desc, ref desc';
  const sql = `select ${columns} from posts where ${await narrowedConditions(db, filters, values)} and ${where}
    order by ${order} limit ${values.add(limit)}`;
  return (await db.query<Row>(withinBytesSql(sql, order, bytes), values.list)).rows;
}

/**
 * The filters, narrowed to the hours in which the rollups count matching posts. The result is the same, but
 * finding an old topic's newest post no longer walks past every newer post. The hours are fetched first,
 * since Postgres plans badly for bounds that it cannot see.
 */
async function narrowedConditions(db: Queryable, filters: PostFilters, values: SqlValues): Promise<string> {
  const conditions = postConditions(filters, values);
  if (!filters.topic && !filters.sentiment) return conditions;
  const own = new SqlValues();
  const { first, next } = await queryRow<{ first: string | null; next: string | null }>(
    db,
    `select min(bucket)::text as first, (max(bucket) + interval '1 hour')::text as next from rollups
     where minutes = 60 and ${rollupConditions(filters, own)} and ${filters.sentiment ?? SENTIMENTS.join(' + ')} > 0`,
    own.list,
  );
  return `${conditions} and created_at >= ${values.add(first)} and created_at < ${values.add(next)}`;
}
