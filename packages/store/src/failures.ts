import { type EventPosition, unscored } from '@undertone/core';
import { type Database, type Queryable, queryRow, transaction } from './database.js';
import { lock, POSTS_LOCK } from './locks.js';
import { PAGE_BYTES, withinBytesSql } from './page-bytes.js';
import { saveResults } from './results.js';
import type { WaitingPost } from './waiting-posts.js';

export interface HubFailure extends EventPosition {
  kind: 'unreadable' | 'gap' | 'refused';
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
  posts p where failed and uncorrected_sentiment is null
    and not exists (select from inbox i where i.source = p.source and i.id = p.id)
    and not exists (select from rescores r where r.source = p.source and r.id = p.id)`;
const SET_ASIDE_POSTS = 'inbox where set_aside_reason is not null';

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

/** The newest failures, fewer than `limit` if their texts are long. */
export async function listFailures(db: Queryable, limit: number): Promise<Failure[]> {
  type Row = Omit<Failure, 'failedAt' | 'event'> & Omit<EventPosition, 'enqueuedAt'>;
  const order = '"failedAt" desc, "sequenceNumber" desc';
  const failures = `select kind, reason, null as source, null as id, excerpt as text, failed_at as "failedAt",
       partition, "offset", sequence_number as "sequenceNumber", enqueued_at as "enqueuedAt"
     from hub_failures
     union all
     select 'scoring', reason, source, id, text, scored_at, partition, "offset", sequence_number, enqueued_at
     from ${FAILED_POSTS}
     union all
     select 'scoring', set_aside_reason, source, id, text, set_aside_at, partition, "offset", sequence_number, enqueued_at
     from ${SET_ASIDE_POSTS}`;
  const page = `select *, coalesce(octet_length(text), 0) as bytes from (${failures}) f order by ${order} limit $1`;
  const { rows } = await db.query<Row & { failedAt: Date; enqueuedAt: Date }>(
    withinBytesSql(page, order, PAGE_BYTES),
    [limit],
  );
  return rows.map(
    ({ kind, reason, source, id, text, failedAt, partition, offset, sequenceNumber, enqueuedAt }) => ({
      kind,
      reason,
      source,
      id,
      text,
      failedAt: failedAt.toISOString(),
      event: { partition, offset, sequenceNumber, enqueuedAt: enqueuedAt.toISOString() },
    }),
  );
}

export async function countFailures(db: Queryable): Promise<number> {
  const sql = `select (select count(*) from hub_failures) + (select count(*) from ${FAILED_POSTS})
    + (select count(*) from ${SET_ASIDE_POSTS}) as count`;
  return (await queryRow<{ count: number }>(db, sql)).count;
}

/**
 * Sets aside a post whose result Postgres refuses, so that it holds up no other post. It is listed among the
 * failures until a retry.
 */
export async function setAside(db: Database, post: WaitingPost, reason: string): Promise<void> {
  if (post.rescore) {
    await saveResults(db, [{ post, verdict: unscored('builtin', post.language, reason), failed: true }]);
  } else {
    const sql = 'update inbox set set_aside_reason = $2, set_aside_at = now() where ref = $1';
    await db.query(sql, [post.ref, reason]);
  }
}

/** Queues the failed posts again. A stored post keeps its result until a worker replaces it. */
export async function retryFailures(db: Database): Promise<number> {
  return transaction(db, async (tx) => {
    await lock(tx, POSTS_LOCK);
    const queued = await tx.query(
      `insert into rescores (created_at, spend, provisional, reason, source, id)
       select created_at, 'all', provisional, 'retry', source, id from ${FAILED_POSTS}`,
    );
    const freed = await tx.query(
      'update inbox set set_aside_reason = null, set_aside_at = null where set_aside_reason is not null',
    );
    return (queued.rowCount ?? 0) + (freed.rowCount ?? 0);
  });
}
