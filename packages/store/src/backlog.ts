import { type Queryable, queryRow } from './database.js';
import { BY_BUILTIN_MODEL } from './filters.js';
import { RETRIES } from './rescore-queue.js';

/** SQL for the posts that wait for a job. */
const PENDING = `(
  select ref, bulk, enqueued_at from inbox where set_aside_reason is null
  union all select ref, true, queued_at from ${RETRIES}) pending`;

export interface WaitingCounts {
  /** The posts of each kind that no job holds, counted up to the limit. */
  live: number;
  imported: number;
  importedInJobs: number;
}

export function countWaiting(db: Queryable, inJobs: number[], limit: number): Promise<WaitingCounts> {
  // The `order by` makes Postgres read the index, and not a table that may be mostly dead rows.
  // With `bulk = …`, it could follow the primary key instead, past all posts of the other kind.
  const count = (posts: string, order: string): string =>
    `(select count(*) from (select from ${posts} and ref <> all($1) order by ${order} limit $2) next)`;
  const inbox = 'inbox where set_aside_reason is null';
  return queryRow<WaitingCounts>(
    db,
    `select ${count(`${inbox} and bulk < true`, 'bulk, ref')} as live,
       ${count(`${inbox} and bulk > false`, 'bulk, ref')} + ${count(RETRIES, 'created_at')} as imported,
       (select count(*) from ${PENDING} where bulk and ref = any($1)) as "importedInJobs"`,
    [inJobs, limit],
  );
}

export interface BacklogCounts {
  waiting: number;
  oldestWaitingAt: Date | null;
  /** Stored posts that wait for a new result; of those, the provisional ones and those for the paid scorer. */
  rescoring: number;
  provisional: number;
  paid: number;
  lastWrittenAt: Date | null;
  now: Date;
}

/** Uses one statement, so that a post moving from the inbox to the re-scoring queue is not missed. */
export function countBacklog(db: Queryable): Promise<BacklogCounts> {
  return queryRow<BacklogCounts>(
    db,
    `select *, (select committed_at from commits order by position desc limit 1) as "lastWrittenAt", now()
     from (select count(*) as waiting, min(enqueued_at) as "oldestWaitingAt" from ${PENDING}) new_posts, (
       select count(*) as rescoring, count(*) filter (where provisional) as provisional,
         count(*) filter (where spend = 'all') as paid
       from rescores where reason <> 'retry') stored_posts`,
  );
}

/**
 * Whether a built-in model other than `model` gave any of the final results. A result that a re-scoring has
 * already kept does not count, since it would be kept again. The index posts_by_model serves this.
 */
export async function hasOutdatedResults(db: Queryable, model: string): Promise<boolean> {
  const sql = `
    select min(model) <> $1 or max(model) <> $1 as outdated from posts where ${BY_BUILTIN_MODEL} and not result_kept`;
  return (await queryRow<{ outdated: boolean | null }>(db, sql, [model])).outdated ?? false;
}
