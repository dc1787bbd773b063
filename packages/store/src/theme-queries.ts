import type { Post, PostKey } from '@undertone/core';
import { type Database, type Queryable, queryRow, transaction } from './database.js';
import { postConditions, type PostFilters, SqlValues } from './filters.js';
import { POST_ROW_COLUMNS, type PostRow, toPost } from './post-rows.js';

export type SampledPost = Pick<Post, 'source' | 'id' | 'text' | 'author' | 'language'>;

export interface SearchCounts {
  total: number;
  negative: number;
  positive: number;
}

/** Reading a larger share of the table's pages is no quicker than going through the indexes. */
const LARGEST_PAGE_SHARE = 0.2;
/** The sample is kept small, since ranking takes many times the memory of its texts. */
const SAMPLE_BYTES = 2 * 2 ** 20;
const OVERSAMPLING = 1.5;
// Postgres assumes that testing a row for thirty words is as cheap as for one, and so avoids the word index.
// The index is ten times faster, as long as its bitmap fits in memory.
const THROUGH_WORD_INDEX = `set local enable_seqscan = off; set local enable_indexscan = off; set local work_mem = '32MB'`;

/**
 * Up to `size` of the `total` matching posts, spread over the whole range, with the start of each text. The
 * same posts give the same sample, which is smaller if they are long. Where far more match than are wanted, only
 * some pages of the table are read.
 */
export async function samplePosts(
  db: Queryable,
  filters: PostFilters,
  { size, total }: { size: number; total: number },
): Promise<SampledPost[]> {
  if (total === 0) return [];
  const values = new SqlValues();
  const share = (OVERSAMPLING * size) / total;
  const pages =
    share < LARGEST_PAGE_SHARE ? `tablesample system (${values.add(100 * share)}) repeatable (0)` : '';
  const order = 'order by hashtext(id), source, id';
  const sql = `select source, id, left(text, 2000) as text, author, language from (
      select *, sum(octet_length(left(text, 2000))) over (${order}) as bytes from (
        select source, id, text, author, language from posts ${pages} where ${postConditions(filters, values)}
        ${order} limit ${values.add(size)}
      ) sample
    ) sized where bytes <= ${SAMPLE_BYTES} ${order}`;
  return (await db.query<SampledPost>(sql, values.list)).rows;
}

/**
 * Counts the matching posts that each search finds. Postgres does not run such counts in parallel, so two
 * connections share them.
 */
export async function countSearches(
  db: Database,
  filters: PostFilters,
  searches: string[],
): Promise<SearchCounts[]> {
  const counts: SearchCounts[] = [];
  const waiting = searches.entries();
  const countWaiting = (): Promise<void> =>
    transaction(db, async (tx) => {
      await tx.query(THROUGH_WORD_INDEX);
      for (const [index, q] of waiting) counts[index] = await countSearch(tx, filters, q);
    });
  await Promise.all(searches.slice(0, 2).map(countWaiting));
  return counts;
}

function countSearch(db: Queryable, filters: PostFilters, q: string): Promise<SearchCounts> {
  const values = new SqlValues();
  const sql = `select count(*) as total, count(*) filter (where sentiment = 'negative') as negative,
      count(*) filter (where sentiment = 'positive') as positive
    from posts where ${postConditions(filters, values)} and ${postConditions({ q }, values)}`;
  return queryRow(db, sql, values.list);
}

/** Those of these posts that are still stored, in the order given. */
export async function findPostsByKey(db: Queryable, keys: PostKey[]): Promise<Post[]> {
  const sql = `select ${POST_ROW_COLUMNS}
    from unnest($1::text[], $2::text[]) with ordinality wanted (source, id, position) join posts using (source, id)
    order by wanted.position`;
  const { rows } = await db.query<PostRow>(sql, [keys.map((key) => key.source), keys.map((key) => key.id)]);
  return rows.map(toPost);
}

/**
 * A cache key that changes when a topic changes, or when a post from `from` to `to` was added, edited,
 * corrected, re-tagged or deleted. Each of those rewrites a rollup, and `xmin` names the transaction that
 * wrote a row. The last day goes by the quarter hour, so that new posts do not outdate what is known of this
 * morning.
 */
export async function postsVersion(
  db: Queryable,
  { from, to }: Pick<PostFilters, 'from' | 'to'>,
): Promise<string> {
  const writers = `count(*) || ':' || coalesce(sum(hashtext(xmin::text)), 0)`;
  const sql = `with days as (
      select topic, bucket, xmin, bucket + interval '1 day' <= $2 as whole from rollups
      where minutes = 1440 and bucket > $1::timestamptz - interval '1 day' and bucket < $2::timestamptz
    )
    select (select ${writers} from topics) || ' ' || ${writers} as version from (
      select xmin from days where whole
      union all
      select quarters.xmin from (select distinct topic, bucket from days where not whole) last_day, lateral (
        select xmin from rollups
        where minutes = 15 and topic = last_day.topic and bucket >= last_day.bucket and bucket < $2 offset 0
      ) quarters
    ) written`;
  return (await queryRow<{ version: string }>(db, sql, [from ?? '-infinity', to ?? 'infinity'])).version;
}
