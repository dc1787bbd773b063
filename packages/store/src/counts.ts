import { LAST_TIME, SCORE_SCALE, type Sentiment, SENTIMENTS } from '@undertone/core';
import type { Database } from './database.js';
import { postConditions, type PostFilters, rollupConditions, rollupsCanServe, SqlValues } from './filters.js';
import { COUNT_COLUMNS, countColumnsSql, POINTS } from './rollups.js';
import { splitIntoSegments, type TimeSegment } from './time-segments.js';
import { readAllMatching } from './wide-count.js';

export type SentimentCounts = Record<'total' | Sentiment, number> & { meanScore: number | null };
type CountsRow = Record<string, number | undefined>;

const FIRST_TIME = Date.parse('0001-01-01T00:00:00Z');

export async function summarize(db: Database, filters: PostFilters): Promise<SentimentCounts> {
  const { from, to } = filters;
  const [counts] = await countBetween(db, filters, [
    from ? Date.parse(from) : -Infinity,
    to ? Date.parse(to) : Infinity,
  ]);
  return counts!;
}

/** The counts for each period between two edges, all read in one statement and so from one moment. */
export async function countBetween(
  db: Database,
  filters: PostFilters,
  edges: number[],
): Promise<SentimentCounts[]> {
  const count = rollupsCanServe(filters) ? countFromRollups : countFromPosts;
  const rows = await count(db, filters, edges);
  const byPeriod = new Map(rows.map((row) => [row.period, row]));
  return edges.slice(1).map((_, index) => toCounts(byPeriod.get(index + 1) ?? {}, filters.sentiment));
}

function countFromPosts(db: Database, filters: PostFilters, edges: number[]): Promise<CountsRow[]> {
  // Each condition runs on up to millions of rows, so none is added for an open end or a single period.
  const [from, to] = [edges[0]!, edges.at(-1)!].map((ms) => (Number.isFinite(ms) ? sqlTime(ms) : undefined));
  return readAllMatching(db, { ...filters, from, to }, (parts, values) => {
    const period = edges.length === 2 ? '1' : `width_bucket(created_at, ${thresholdsSql(edges, values)})`;
    return sumsSql(parts.map((part) => countPostsSql(part, period)));
  });
}

async function countFromRollups(db: Database, filters: PostFilters, edges: number[]): Promise<CountsRow[]> {
  const values = new SqlValues();
  const thresholds = thresholdsSql(edges, values);
  const segments = splitIntoSegments(edges);
  const fromPosts = segments
    .filter((segment) => segment.minutes === 0)
    .map(({ from, to }) => {
      const within = postConditions({ ...filters, from: sqlTime(from), to: sqlTime(to) }, values);
      return countPostsSql(`posts where ${within}`, `width_bucket(created_at, ${thresholds})`);
    });
  const fromRollups = `
    select width_bucket(bucket, ${thresholds}) as period, ${COUNT_COLUMNS.join(', ')}
    from ${segmentsTable(
      segments.filter((segment) => segment.minutes > 0),
      values,
    )}, lateral (
      select * from rollups where minutes = segment.minutes and bucket >= segment.first and bucket < segment.next
        and ${rollupConditions(filters, values)} offset 0
    ) counted`;
  return (await db.query<CountsRow>(sumsSql([fromRollups, ...fromPosts]), values.list)).rows;
}

function countPostsSql(posts: string, period: string): string {
  return `select period, ${countColumnsSql('posts', 'points')} from (
      select ${period} as period, sentiment, count(*) as posts, sum(${POINTS}) as points
      from ${posts} group by 1, 2
    ) by_sentiment group by 1`;
}

function sumsSql(parts: string[]): string {
  return `select period, ${COUNT_COLUMNS.map((name) => `sum(${name}::float8) as ${name}`).join(', ')}
    from (${parts.join(' union all ')}) parts group by period`;
}

function thresholdsSql(edges: number[], values: SqlValues): string {
  return `${values.add(edges.map(sqlTime))}::timestamptz[]`;
}

function segmentsTable(segments: TimeSegment[], values: SqlValues): string {
  const minutes = values.add(segments.map((segment) => segment.minutes));
  const first = values.add(segments.map((segment) => sqlTime(segment.from)));
  const next = values.add(segments.map((segment) => sqlTime(segment.to)));
  return `unnest(${minutes}::int[], ${first}::timestamptz[], ${next}::timestamptz[]) segment (minutes, first, next)`;
}

function toCounts(row: CountsRow, only: Sentiment | undefined): SentimentCounts {
  const counts: SentimentCounts = {
    total: 0,
    positive: 0,
    neutral: 0,
    negative: 0,
    mixed: 0,
    unscored: 0,
    meanScore: null,
  };
  let points = 0;
  for (const sentiment of only ? [only] : SENTIMENTS) {
    counts[sentiment] = row[sentiment] ?? 0;
    counts.total += counts[sentiment];
    points += row[`${sentiment}_sum`] ?? 0;
  }
  const scored = counts.total - counts.unscored;
  if (scored > 0) counts.meanScore = Math.round((points / scored) * 100) / (SCORE_SCALE * 100);
  return counts;
}

function sqlTime(ms: number): string {
  if (ms < FIRST_TIME) return '-infinity';
  return ms > LAST_TIME ? 'infinity' : new Date(ms).toISOString();
}
