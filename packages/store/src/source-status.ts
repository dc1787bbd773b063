import type { SourceName } from '@undertone/core';
import { type Queryable, queryRow } from './database.js';

export interface SourceStatus {
  name: SourceName;
  state: 'running' | 'throttled' | 'paused';
  /** The cause and the remedy. A running source has one when it is missing something. */
  reason: string | null;
  resumesAt: string | null;
}

/** A source reports itself this often, and counts as dead after four times as long. */
export const SOURCE_REPORT_MS = 2500;

export const NO_PRODUCER = 'No producer is running this source. Start the producer, or look at its log';

/** The sources in SOURCES, as the producer last reported them. */
export async function listSourceStatuses(db: Queryable): Promise<SourceStatus[]> {
  const { rows } = await db.query<Omit<SourceStatus, 'resumesAt'> & { until: Date | null; live: boolean }>(
    `select name, state, reason, resumes_at as until, seen_at > now() - $1 * interval '1 ms' as live
     from source_statuses order by name`,
    [4 * SOURCE_REPORT_MS],
  );
  return rows.map(({ name, state, reason, until, live }) =>
    live
      ? { name, state, reason, resumesAt: until?.toISOString() ?? null }
      : { name, state: 'paused', reason: NO_PRODUCER, resumesAt: null },
  );
}

/** Drops the sources of an earlier run. One that another live replica runs is back with its next report. */
export async function declareSources(db: Queryable, names: SourceName[]): Promise<void> {
  await db.query('delete from source_statuses where name <> all($1)', [names]);
  await db.query(
    `insert into source_statuses select unnest($1::text[]), 'paused', 'Starting', null, now()
     on conflict do nothing`,
    [names],
  );
}

export async function saveSourceStatus(db: Queryable, status: SourceStatus): Promise<void> {
  await db.query(
    `insert into source_statuses values ($1, $2, $3, $4, now())
     on conflict (name) do update set state = $2, reason = $3, resumes_at = $4, seen_at = now()`,
    [status.name, status.state, status.reason, status.resumesAt],
  );
}

/** Posts bought from X in this UTC month. A request whose outcome is not known counts in full. */
export async function xPostsThisMonth(db: Queryable): Promise<number> {
  const sql = `select coalesce(max(posts), 0) as posts from x_spend where month = date_trunc('month', now())`;
  return (await queryRow<{ posts: number }>(db, sql)).posts;
}
