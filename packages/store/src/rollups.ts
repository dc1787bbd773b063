import { SCORE_SCALE, SENTIMENTS } from '@undertone/core';

/** The lengths of the rollups' buckets, longest first. */
export const GRAIN_MINUTES = [1440, 60, 1] as const;

export const SCORED_SENTIMENTS = SENTIMENTS.filter((sentiment) => sentiment !== 'unscored');
export const TALLY_COLUMNS = [...SENTIMENTS, ...SCORED_SENTIMENTS.map((sentiment) => `${sentiment}_sum`)];

/** SQL for a post's score as the whole number that the sums add up. */
export const POINTS = `round(score::float8 * ${SCORE_SCALE})::int`;

/** SQL aggregates that turn rows, each with a sentiment and so many `posts` and `points`, into the TALLY_COLUMNS. */
export function tallySql(posts: string, points: string): string {
  const tally = (value: string, sentiment: string): string =>
    `coalesce(sum(${value}) filter (where sentiment = '${sentiment}'), 0)`;
  return [
    ...SENTIMENTS.map((sentiment) => `${tally(posts, sentiment)} as ${sentiment}`),
    ...SCORED_SENTIMENTS.map((sentiment) => `${tally(points, sentiment)} as ${sentiment}_sum`),
  ].join(', ');
}

/**
 * SQL that applies `changes`, a query of posts with a `sign` of 1 or -1, to the rollups.
 * Rows are taken in key order, so that two writers cannot deadlock.
 */
export function updateRollupsSql(changes: string): string {
  return `
    insert into rollups (minutes, topic, bucket, source, ${TALLY_COLUMNS.join(', ')})
    select minutes, topic, date_bin(minutes * interval '1 minute', minute, 'epoch'), source,
      ${TALLY_COLUMNS.map((name) => `sum(${name})`).join(', ')}
    from (
      select date_bin('1 minute', created_at, 'epoch') as minute, source, topics, ${tallySql('sign', `sign * ${POINTS}`)}
      from (${changes}) changes group by 1, 2, 3
    ) by_minute, unnest(topics || ''::text) topic, (values (${GRAIN_MINUTES.join('), (')})) grains (minutes)
    group by 1, 2, 3, 4 order by 1, 2, 3, 4
    on conflict (minutes, topic, bucket, source) do update
    set ${TALLY_COLUMNS.map((name) => `${name} = rollups.${name} + excluded.${name}`).join(', ')}`;
}
