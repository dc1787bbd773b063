import type { Alert } from '@undertone/contract';
import type { CountedPost, Queryable, Transaction } from '@undertone/store';
import { type Figures, toWindow } from '../changes/describe.js';

export type Resolution = NonNullable<Alert['resolution']>;

/** An alert as it is stored, with the counts of the moment it fired. */
export interface AlertRecord extends Figures {
  id: string;
  topic: string;
  firedAt: Date;
  /** When the change was last seen to be still going on. */
  highAt: Date;
  resolvedAt: Date | null;
  resolution: Resolution | null;
}

export interface AlertQuery {
  id?: string;
  topic?: string;
  from?: Date | string;
  to?: Date | string;
  limit: number;
}

type AlertRow = Omit<AlertRecord, 'recent' | 'baseline'> &
  Record<'recent_from' | 'baseline_from' | 'baseline_to', Date> &
  Record<`${'recent' | 'baseline'}_${'total' | 'negative'}`, number>;

const COLUMNS = `
  id, topic, kind, fired_at as "firedAt", high_at as "highAt", resolved_at as "resolvedAt", resolution,
  usual_negative as "usualNegative", recent_from, recent_total, recent_negative,
  baseline_from, baseline_to, baseline_total, baseline_negative`;

/** Newest first. `from` and `to` choose the alerts that were firing at some time between them. */
export async function listRecords(
  db: Queryable,
  { id, topic, from, to, limit }: AlertQuery,
): Promise<AlertRecord[]> {
  const { rows } = await db.query<AlertRow>(
    `select ${COLUMNS} from alerts
     where ($1::uuid is null or id = $1) and ($2::text is null or topic = $2)
       and ($3::timestamptz is null or resolved_at is null or resolved_at >= $3)
       and ($4::timestamptz is null or fired_at < $4)
     order by fired_at desc, topic limit $5`,
    [id, topic, from, to, limit],
  );
  return rows.map(toRecord);
}

export async function listFiring(db: Queryable): Promise<AlertRecord[]> {
  const { rows } = await db.query<AlertRow>(`select ${COLUMNS} from alerts where resolved_at is null`);
  return rows.map(toRecord);
}

function toRecord(row: AlertRow): AlertRecord {
  const { id, topic, kind, firedAt, highAt, resolvedAt, resolution, usualNegative } = row;
  const recent = toWindow(
    { from: row.recent_from.getTime(), to: firedAt.getTime() },
    { total: row.recent_total, negative: row.recent_negative },
  );
  const baseline = toWindow(
    { from: row.baseline_from.getTime(), to: row.baseline_to.getTime() },
    { total: row.baseline_total, negative: row.baseline_negative },
  );
  return { id, topic, kind, firedAt, highAt, resolvedAt, resolution, recent, baseline, usualNegative };
}

/** Returns the new alert's id, or undefined if the topic already has a firing alert. */
export async function addAlert(
  tx: Transaction,
  topic: string,
  { kind, recent, baseline, usualNegative }: Figures,
  posts: CountedPost[],
): Promise<string | undefined> {
  const { rows } = await tx.query<{ id: string }>(
    `insert into alerts (
       topic, kind, usual_negative, fired_at, high_at, recent_from, recent_total, recent_negative,
       baseline_from, baseline_to, baseline_total, baseline_negative
     ) values ($1, $2, $3, $4, $4, $5, $6, $7, $8, $9, $10, $11) on conflict do nothing returning id`,
    [
      topic,
      kind,
      usualNegative,
      recent.to,
      recent.from,
      recent.total,
      recent.negative,
      baseline.from,
      baseline.to,
      baseline.total,
      baseline.negative,
    ],
  );
  const id = rows[0]?.id;
  if (id === undefined) return undefined;
  await tx.query(
    `insert into alert_posts (alert_id, created_at, ref)
     select $1, * from unnest($2::timestamptz[], $3::bigint[]) on conflict do nothing`,
    [id, posts.map((post) => new Date(post.time)), posts.map((post) => post.ref)],
  );
  return id;
}

export async function listPostKeys(db: Queryable, id: string): Promise<{ createdAt: Date; ref: number }[]> {
  const sql = 'select created_at as "createdAt", ref from alert_posts where alert_id = $1';
  return (await db.query<{ createdAt: Date; ref: number }>(sql, [id])).rows;
}

export async function markHigh(db: Queryable, id: string, now: Date): Promise<void> {
  await db.query('update alerts set high_at = $2 where id = $1', [id, now]);
}

/** Returns false if the alert was already resolved. */
export async function markResolved(
  db: Queryable,
  id: string,
  resolution: Resolution,
  now: Date,
): Promise<boolean> {
  const sql = 'update alerts set resolved_at = $2, resolution = $3 where id = $1 and resolved_at is null';
  return (await db.query(sql, [id, now, resolution])).rowCount === 1;
}
