import type { EventPosition } from '@undertone/core';
import { type Database, type Queryable, queryRow, transaction } from './database.js';
import { POST_COLUMNS } from './inbox.js';
import { lock, POSTS_LOCK } from './locks.js';

export interface HubFailure extends EventPosition {
  kind: 'unreadable' | 'gap';
  reason: string;
  excerpt: string | null;
}

export interface Failure {
  kind: HubFailure['kind'] | 'scoring';
  reason: string;
  source: string | null;
  id: string | null;
  text: string | null;
  failedAt: string;
  event: EventPosition;
}

const FAILED_POSTS = `
  posts p where failed and not exists (select from inbox i where i.source = p.source and i.id = p.id)`;

export async function addHubFailures(db: Queryable, failures: HubFailure[]): Promise<void> {
  if (failures.length === 0) return;
  await db.query(
    `insert into hub_failures (kind, partition, "offset", sequence_number, enqueued_at, reason, excerpt)
     select * from json_to_recordset($1) as f (
       kind text, partition text, "offset" text, "sequenceNumber" bigint, "enqueuedAt" timestamptz,
       reason text, excerpt text)
     on conflict do nothing`,
    [JSON.stringify(failures)],
  );
}

export async function listFailures(db: Queryable, limit: number): Promise<Failure[]> {
  type Row = Omit<Failure, 'failedAt' | 'event'> & Omit<EventPosition, 'enqueuedAt'>;
  const { rows } = await db.query<Row & { failedAt: Date; enqueuedAt: Date }>(
    `select kind, reason, null as source, null as id, excerpt as text, failed_at as "failedAt",
       partition, "offset", sequence_number as "sequenceNumber", enqueued_at as "enqueuedAt"
     from hub_failures
     union all
     select 'scoring', reason, source, id, text, scored_at, partition, "offset", sequence_number, enqueued_at
     from ${FAILED_POSTS}
     order by "failedAt" desc, "sequenceNumber" desc limit $1`,
    [limit],
  );
  return rows.map(({ failedAt, partition, offset, sequenceNumber, enqueuedAt, ...failure }) => ({
    ...failure,
    failedAt: failedAt.toISOString(),
    event: { partition, offset, sequenceNumber, enqueuedAt: enqueuedAt.toISOString() },
  }));
}

export async function countFailures(db: Queryable): Promise<number> {
  const sql = `select (select count(*) from hub_failures) + (select count(*) from ${FAILED_POSTS}) as count`;
  return (await queryRow<{ count: number }>(db, sql)).count;
}

/** Puts the posts that failed back in the inbox. They stay `unscored` until a worker replaces them. */
export async function retryFailures(db: Database): Promise<number> {
  const columns = ['version', 'source', 'id', 'language', ...POST_COLUMNS].join(', ');
  return transaction(db, async (tx) => {
    await lock(tx, POSTS_LOCK);
    const { rowCount } = await tx.query(
      `insert into inbox (ref, bulk, ${columns}) select nextval('inbox_refs'), true, ${columns} from ${FAILED_POSTS}`,
    );
    return rowCount ?? 0;
  });
}
