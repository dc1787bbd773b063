import { type Database, type Queryable, transaction } from '@undertone/store';
import { BASELINE_MS, RECENT_MS, type Tally } from './rule.js';

/** `from` is inclusive and `to` exclusive, as in the API's filters. */
export interface Period {
  from: Date;
  to: Date;
}

export const NO_POSTS: Tally = { total: 0, negative: 0 };

export function windowsAt(now: Date): { recent: Period; baseline: Period } {
  const border = new Date(now.getTime() - RECENT_MS);
  return {
    recent: { from: border, to: now },
    baseline: { from: new Date(border.getTime() - BASELINE_MS), to: border },
  };
}

// A file's rows without a date all get the time of the import, which is then its source's earliest.
const UNDATED_IMPORTS = `
  select source, (select min(created_at) from posts p where p.source = files.source) from (
    select distinct source from rollups
    where minutes = 1440 and topic = '' and bucket > $1::timestamptz - interval '1 day' and source like 'import-%'
  ) files`;

/**
 * The posts that alerts go by, from $1 to $2: scored, not sample data, and with a time of their own.
 * One that was dated well after its arrival has none, and would make a spike when that time came.
 */
export const COUNTED_POSTS = `
  posts where created_at >= $1 and created_at < $2 and sentiment <> 'unscored' and source <> 'test'
    and created_at < enqueued_at + interval '5 minutes'
    and not (source like 'import-%' and coalesce((source, created_at) in (${UNDATED_IMPORTS}), false))`;

/** The same for texts that differ only in case, spacing, links, mentions or a leading "RT". */
export const TEXT_KEY = String.raw`
  hashtextextended(lower(replace(replace(
    case when strpos(text, '@') > 0 or strpos(text, '://') > 0
      then regexp_replace(text collate "C", '^RT @\w+:?|https?://\S+|@\w[\w.@-]*', '', 'g') collate "default"
      else text end,
    ' ', ''), E'\n', '')), 0)`;

/** Exact, and so it reads every post of the period. */
export function countTexts(
  db: Database,
  topics: string[],
  { from, to }: Period,
): Promise<Map<string, Tally>> {
  if (topics.length === 0) return Promise.resolve(new Map<string, Tally>());
  return transaction(db, async (tx) => {
    // A busy day takes longer to read than the API allows its own queries.
    await tx.query(`set local statement_timeout = '2min'; set local work_mem = '32MB'`);
    return talliesOf(
      tx,
      `with keyed as materialized (
         select topics, sentiment = 'negative' as negative, ${TEXT_KEY} as key
         from ${COUNTED_POSTS} and topics && $3
       )
       select topic, count(*) as total, count(*) filter (where negative) as negative
       from (
         select topic, 2 * count(*) filter (where negative) > count(*) as negative
         from keyed, unnest(topics) topic where topic = any($3) group by key, topic
       ) texts group by topic`,
      [from, to, topics],
    );
  });
}

/**
 * From the rollups: cheap, but with every copy. It goes by whole hours where it can, and otherwise by the
 * minutes that the period touches.
 */
export function countRoughly(
  db: Queryable,
  topics: string[],
  { from, to }: Period,
): Promise<Map<string, Tally>> {
  const buckets = (minutes: number, start: string, end: string): string => `
    select * from rollups where minutes = ${minutes} and topic = any($3) and bucket >= ${start} and bucket < ${end}`;
  const start = `date_trunc('minute', $1::timestamptz)`;
  const lastHour = `date_trunc('hour', $2::timestamptz)`;
  const firstHour = `date_trunc('hour', ${start} + interval '59 minutes')`;
  return talliesOf(
    db,
    `select topic, sum(positive + neutral + negative + mixed)::bigint as total, sum(negative)::bigint as negative
     from (
       ${buckets(1, start, `least(${firstHour}, $2)`)}
       union all ${buckets(60, firstHour, lastHour)}
       union all ${buckets(1, `greatest(${firstHour}, ${lastHour})`, '$2')}
     ) buckets where source <> 'test' group by topic`,
    [from, to, topics],
  );
}

async function talliesOf(db: Queryable, sql: string, values: unknown[]): Promise<Map<string, Tally>> {
  const { rows } = await db.query<Tally & { topic: string }>(sql, values);
  return new Map(rows.map(({ topic, ...tally }) => [topic, tally]));
}
