import type { SourceName } from '@undertone/core';
import { type Queryable, queryRow } from './database.js';

export interface SourceStatus {
  name: SourceName;
  state: 'running' | 'throttled' | 'paused';
  /** The cause and the remedy. A running source has one when it is missing something. */
  reason: string | null;
  resumesAt: string | null;
  /** Absent for a source that has no history to read. */
  history?: HistoryStatus | undefined;
}

export interface HistoryStatus {
  state: 'reading' | 'done' | 'stopped';
  /** From 0 to 1. */
  progress: number;
  /** How far back the history reaches. */
  since: string | null;
  /** Why reading the history is waiting, or ended early. */
  reason: string | null;
}

/** A source reports itself this often, and counts as dead after four times as long. */
export const SOURCE_REPORT_MS = 2500;

/** The `reason` shown for a source that is switched on but has not reported yet. */
export const STARTING = 'Starting';

export const NO_PRODUCER = 'No producer is running this source';

const IS_FRESH = `seen_at > now() - interval '${4 * SOURCE_REPORT_MS} ms'`;

/** The sources that are switched on, as the producer last reported them. */
export async function listSourceStatuses(db: Queryable): Promise<SourceStatus[]> {
  const { rows } = await db.query<Omit<SourceStatus, 'resumesAt'> & { until: Date | null; live: boolean }>(
    `select name, state, reason, resumes_at as until, history, ${IS_FRESH} as live
     from source_statuses where name not in (select name from source_switches where not enabled) order by name`,
  );
  return rows.map(({ name, state, reason, until, history, live }) => ({
    name,
    ...(live
      ? { state, reason, resumesAt: until?.toISOString() ?? null }
      : { state: 'paused', reason: NO_PRODUCER, resumesAt: null }),
    ...(history && { history }),
  }));
}

/** True also for a source that was switched off, until the producer has stopped it. */
export async function isSourceAlive(db: Queryable, name: SourceName): Promise<boolean> {
  const sql = `select from source_statuses where name = $1 and reason is distinct from $2 and ${IS_FRESH}`;
  return (await db.query(sql, [name, NO_PRODUCER])).rowCount === 1;
}

export async function saveSourceStatus(db: Queryable, status: SourceStatus): Promise<void> {
  await db.query(
    `insert into source_statuses (name, state, reason, resumes_at, history, seen_at) values ($1, $2, $3, $4, $5, now())
     on conflict (name) do update set state = $2, reason = $3, resumes_at = $4, history = $5, seen_at = now()`,
    [status.name, status.state, status.reason, status.resumesAt, status.history],
  );
}

/** Posts bought from X in this UTC month. A request whose outcome is not known counts in full. */
export async function xPostsThisMonth(db: Queryable): Promise<number> {
  const sql = `select coalesce(max(posts), 0) as posts from x_spend where month = date_trunc('month', now())`;
  return (await queryRow<{ posts: number }>(db, sql)).posts;
}
