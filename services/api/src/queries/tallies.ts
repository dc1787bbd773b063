import type { Filters } from '@undertone/contract';
import { SCORE_SCALE, type Sentiment, SENTIMENTS } from '@undertone/core';
import { type Database, POINTS, TALLY_COLUMNS, tallySql } from '@undertone/store';
import { postConditions, rollupConditions, Values } from './conditions.js';
import { type Piece, piecesBetween } from './pieces.js';
import { readAllMatching } from './wide-count.js';

export type Tally = Record<'total' | Sentiment, number> & { meanScore: number | null };
type TallyRow = Record<string, number | undefined>;

const FIRST_TIME = Date.parse('0001-01-01T00:00:00Z');
const LAST_TIME = Date.parse('9999-12-31T23:59:59.999Z');

export async function summarize(db: Database, filters: Filters): Promise<Tally> {
  const { from, to } = filters;
  const [tally] = await tallyBetween(db, filters, [
    from ? Date.parse(from) : -Infinity,
    to ? Date.parse(to) : Infinity,
  ]);
  return tally!;
}

/** One tally for each stretch between two edges, all read in one statement and so from one moment. */
export async function tallyBetween(db: Database, filters: Filters, edges: number[]): Promise<Tally[]> {
  const values = new Values();
  const thresholds = `${values.add(edges.map(sqlTime))}::timestamptz[]`;
  const rolledUp = !filters.language && !filters.author && !filters.q?.trim();
  const pieces = rolledUp ? piecesBetween(edges) : [{ minutes: 0, from: edges[0]!, to: edges.at(-1)! }];

  const fromPosts = pieces
    .filter((piece) => piece.minutes === 0)
    .map(({ from, to }) => {
      const within = postConditions({ ...filters, from: sqlTime(from), to: sqlTime(to) }, values);
      return `select place, ${tallySql('posts', 'points')} from (
          select width_bucket(created_at, ${thresholds}) as place, sentiment, count(*) as posts, sum(${POINTS}) as points
          from posts where ${within} group by 1, 2
        ) by_sentiment group by 1`;
    });
  const fromRollups = `
    select width_bucket(bucket, ${thresholds}) as place, ${TALLY_COLUMNS.join(', ')}
    from ${piecesTable(
      pieces.filter((piece) => piece.minutes > 0),
      values,
    )}, lateral (
      select * from rollups where minutes = piece.minutes and bucket >= piece.first and bucket < piece.next
        and ${rollupConditions(filters, values)} offset 0
    ) counted`;

  const sql = `select place, ${TALLY_COLUMNS.map((name) => `sum(${name}::float8) as ${name}`).join(', ')}
     from (${[fromRollups, ...fromPosts].join(' union all ')}) parts group by place`;
  const rows = rolledUp
    ? (await db.query<TallyRow>(sql, values.list)).rows
    : await readAllMatching<TallyRow>(db, filters, sql, values);
  const byPlace = new Map(rows.map((row) => [row.place, row]));
  return edges.slice(1).map((_, index) => toTally(byPlace.get(index + 1) ?? {}, filters.sentiment));
}

function piecesTable(pieces: Piece[], values: Values): string {
  const minutes = values.add(pieces.map((piece) => piece.minutes));
  const first = values.add(pieces.map((piece) => sqlTime(piece.from)));
  const next = values.add(pieces.map((piece) => sqlTime(piece.to)));
  return `unnest(${minutes}::int[], ${first}::timestamptz[], ${next}::timestamptz[]) piece (minutes, first, next)`;
}

function toTally(row: TallyRow, only: Sentiment | undefined): Tally {
  const tally: Tally = {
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
    tally[sentiment] = row[sentiment] ?? 0;
    tally.total += tally[sentiment];
    points += row[`${sentiment}_sum`] ?? 0;
  }
  const scored = tally.total - tally.unscored;
  if (scored > 0) tally.meanScore = Math.round((points / scored) * 100) / (SCORE_SCALE * 100);
  return tally;
}

function sqlTime(ms: number): string {
  if (ms < FIRST_TIME) return '-infinity';
  return ms > LAST_TIME ? 'infinity' : new Date(ms).toISOString();
}
