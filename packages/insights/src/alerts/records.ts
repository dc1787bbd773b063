import type { Queryable, Transaction } from '@undertone/store';
import { COUNTED_POSTS, type Period, TEXT_KEY, windowsAt } from './counts.js';
import type { FiringAlert, Resolution, Tally } from './rule.js';

export type OpenAlert = FiringAlert & { id: string; topic: string };

export const TALLIES = `
  json_build_object('total', recent_total, 'negative', recent_negative) as recent,
  json_build_object('total', baseline_total, 'negative', baseline_negative) as baseline`;

/** Per window. Terms are ranked from these at every reading, so they are few. */
const POSTS_KEPT = 100;
const POSTS_SEARCHED = 20_000;

export async function listFiring(db: Queryable): Promise<OpenAlert[]> {
  const { rows } = await db.query<OpenAlert>(
    `select id, topic, ${TALLIES}, (extract(epoch from fired_at) * 1000)::bigint as "firedAt",
       (extract(epoch from high_at) * 1000)::bigint as "highAt"
     from alerts where resolved_at is null`,
  );
  return rows;
}

/** Returns the new alert's id, or nothing if the topic has one firing already. */
export async function addAlert(
  tx: Transaction,
  { topic, recent, baseline }: { topic: string; recent: Tally; baseline: Tally },
  now: Date,
): Promise<string | undefined> {
  const { rows } = await tx.query<{ id: string }>(
    `insert into alerts (topic, fired_at, high_at, recent_total, recent_negative, baseline_total, baseline_negative)
     values ($1, $2, $2, $3, $4, $5, $6) on conflict do nothing returning id`,
    [topic, now, recent.total, recent.negative, baseline.total, baseline.negative],
  );
  const id = rows[0]?.id;
  if (id === undefined) return undefined;

  const keepPosts = ({ from, to }: Period, onlyNegative: boolean): Promise<unknown> =>
    tx.query(
      `insert into alert_posts
       select $4, created_at, ref from (
         select distinct on (key) *, ${TEXT_KEY} as key from (
           select created_at, ref, text from ${COUNTED_POSTS} and topics @> $3 and (sentiment = 'negative' or not $5)
           order by created_at desc limit ${POSTS_SEARCHED}
         ) newest order by key, created_at
       ) texts order by created_at desc limit ${POSTS_KEPT}`,
      [from, to, [topic], id, onlyNegative],
    );
  await keepPosts(windowsAt(now).recent, true);
  await keepPosts(windowsAt(now).baseline, false);
  return id;
}

export async function markHigh(db: Queryable, id: string, now: Date): Promise<void> {
  await db.query('update alerts set high_at = $2 where id = $1', [id, now]);
}

/** False if it was resolved already. */
export async function markResolved(
  db: Queryable,
  id: string,
  resolution: Resolution,
  now: Date,
): Promise<boolean> {
  const sql = 'update alerts set resolved_at = $2, resolution = $3 where id = $1 and resolved_at is null';
  return (await db.query(sql, [id, now, resolution])).rowCount === 1;
}
