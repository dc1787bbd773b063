// The queries behind the detection of changes and alerts.
import { SAMPLE_SOURCE } from '@undertone/core';
import type { Queryable } from './database.js';
import { postConditions, type PostFilters, rollupConditions, rollupsCanServe, SqlValues } from './filters.js';
import { IS_LIVE, IS_UNDATED } from './post-rows.js';

export interface CountedFilters extends PostFilters {
  /** Leaves out the sample data. */
  real?: boolean;
}

/** Times are in milliseconds. */
export interface CountedPost {
  time: number;
  ref: number;
  source: string;
  model: string;
  negative: boolean;
  /** Not imported, not from a source's history, and not scored again at someone's request. */
  live: boolean;
  textKey: number;
  authorKey: number | null;
}

export interface BucketCount {
  time: number;
  source: string;
  total: number;
  negative: number;
}

export const IS_REAL = `source <> '${SAMPLE_SOURCE}'`;

/**
 * Leaves out unscored and undated posts, and posts dated well after their arrival, which would cause a false
 * spike later.
 */
const IS_COUNTED = `sentiment <> 'unscored' and not ${IS_UNDATED} and created_at < enqueued_at + interval '5 minutes'`;

/** SQL for a hash of the text that ignores case, spacing, links, mentions and a leading "RT". */
const TEXT_KEY = String.raw`
  hashtextextended(lower(replace(replace(
    case when strpos(text, '@') > 0 or strpos(text, '://') > 0
      then regexp_replace(text collate "C", '^RT @\w+:?|https?://\S+|@\w[\w.@-]*', '', 'g') collate "default"
      else text end,
    ' ', ''), E'\n', '')), 0)`;

const MODELS_PROBED = 5;

function milliseconds(time: string): string {
  return `date_part('epoch', ${time}) * 1000`;
}

function conditions({ real, ...filters }: CountedFilters, values: SqlValues): string {
  return `${postConditions(filters, values)}${real ? ` and ${IS_REAL}` : ''}`;
}

/** The newest scored posts that have a time of their own, oldest first. */
export async function listCountedPosts(
  db: Queryable,
  filters: CountedFilters,
  limit: number,
): Promise<CountedPost[]> {
  const values = new SqlValues();
  const { rows } = await db.query<CountedPost>(
    `select round(${milliseconds('created_at')}) as time, ref, source, coalesce(model, '') as model,
       sentiment = 'negative' as negative, live, ${TEXT_KEY} as "textKey",
       hashtextextended(source || ' ' || lower(nullif(author, '')), 0) as "authorKey"
     from (
       select created_at, ref, source, model, sentiment, text, author, ${IS_LIVE} and not rescored as live
       from posts where ${conditions(filters, values)} and ${IS_COUNTED}
       order by created_at desc, ref desc limit ${values.add(limit)}
     ) newest`,
    values.list,
  );
  return rows.reverse();
}

/** Counts the posts of `listCountedPosts`, repeats included, by source and time bucket. Oldest first. */
export async function countByBucket(
  db: Queryable,
  { real, ...filters }: CountedFilters,
  minutes: 1 | 15,
): Promise<BucketCount[]> {
  const values = new SqlValues();
  const fromPosts = (which: string, sign: number): string => `
    select date_bin('${minutes} minutes', created_at, 'epoch') as bucket, source,
      ${sign} * count(*) as total, ${sign} * count(*) filter (where sentiment = 'negative') as negative
    from posts where ${postConditions(filters, values)} and ${which} group by 1, 2`;
  const fromRollups = (): string => `
    select bucket, source, positive + neutral + negative + mixed as total, negative
    from rollups where minutes = ${minutes} and ${rollupConditions(filters, values)}
      and bucket >= ${values.add(filters.from ?? '-infinity')} and bucket < ${values.add(filters.to ?? 'infinity')}`;
  const counts = rollupsCanServe(filters)
    ? `${fromRollups()} union all ${fromPosts(`sentiment <> 'unscored' and undated`, -1)}`
    : fromPosts(IS_COUNTED, 1);
  const { rows } = await db.query<BucketCount>(
    `select ${milliseconds('bucket')} as time, source, sum(total)::float8 as total, sum(negative)::float8 as negative
     from (${counts}) counts where ${real ? IS_REAL : 'true'}
     group by bucket, source having sum(total) > 0 order by bucket`,
    values.list,
  );
  return rows;
}

/** For each time, the model that scored most of the last few posts in the hour before it, or null. */
export async function modelsBefore(
  db: Queryable,
  filters: CountedFilters,
  times: number[],
): Promise<(string | null)[]> {
  const values = new SqlValues();
  // The inner query is fenced off, or Postgres might search the topic's index anew for each time.
  const { rows } = await db.query<{ model: string | null }>(
    `select (
       select mode() within group (order by model collate "C") from (
         select model from (
           select * from posts where created_at < time and created_at >= time - interval '1 hour'
           order by created_at desc offset 0
         ) posts where ${conditions(filters, values)} and sentiment <> 'unscored' limit ${MODELS_PROBED}
       ) latest
     ) as model
     from unnest(${values.add(times)}::float8[]) with ordinality given (ms, place), to_timestamp(ms / 1000) time
     order by place`,
    values.list,
  );
  return rows.map(({ model }) => model);
}

/** For each source that reads history, the time since which it has covered all terms, with or without posts. */
export async function sourceCoverage(db: Queryable): Promise<Map<string, number>> {
  const { rows } = await db.query<{ source: string; since: number }>(
    `select source, max((cursor ->> 'reached')::float8) as since from source_cursors
     where key like 'history %' group by source`,
  );
  return new Map(rows.map(({ source, since }) => [source, since]));
}
