import type { Spend } from '@undertone/core';
import { batchStatement } from './batch.js';
import { type Database, type Queryable, type Transaction, transaction } from './database.js';
import { lockSql } from './locks.js';
import { type RescoreReason, RETRIES } from './rescore-queue.js';

/** A post as a scorer needs it: a new one from the inbox, or a stored one that is to be scored again. */
export interface WaitingPost {
  ref: number;
  text: string;
  /** This text is not scored. It only goes into the search index. */
  extraText?: string | null;
  /** The language that came with it. */
  language: string | null;
  /** Waits behind live posts. */
  bulk: boolean;
  rescore: RescoreReason | null;
  /** What may be spent on the post, if that was fixed when it was queued. Otherwise the settings decide. */
  spend: Spend | null;
}

const JOB_BYTES = 2 ** 20;

/** SQL for one of the `refs` that still waits for a result; null if none does. */
export function waitingRefSql(refs: string): string {
  const among = (table: string): string => `(select ref from ${table} where ref = any(${refs}) limit 1)`;
  return `coalesce(${among('inbox')}, ${among('rescores')})`;
}

/** SQL on `posts`: the language for re-scoring. A legacy row has only the language that it was scored in. */
export const LANGUAGE_TO_SCORE_IN = 'case when legacy then language else declared_language end';

/**
 * The transaction in which one replica at a time chooses posts for jobs. Sorting is ruled out: going by the
 * statistics of a calm moment, Postgres would read and sort the whole backlog to find its first posts.
 */
export function dispatchTransaction<T>(db: Database, work: (tx: Transaction) => Promise<T>): Promise<T> {
  return transaction(db, work, `set local enable_sort = off; ${lockSql('dispatch')}`);
}

/** The next posts to score that no job holds yet: live ones, then imported ones, oldest first, then retries. */
export async function nextRefs(db: Queryable, limit: number, queued: number[]): Promise<number[]> {
  const { rows } = await db.query<{ refs: number[] | null }>(
    `select json_agg(ref) as refs from (
       (select ref from inbox where ref <> all($2) and set_aside_reason is null order by bulk, ref limit $1)
       union all
       (select ref from ${RETRIES} and ref <> all($2) order by created_at desc, ref desc limit $1)
       limit $1
     ) next`,
    [limit, queued],
  );
  return rows[0]?.refs ?? [];
}

// The language that a provisional result was scored in saves paying for its detection.
const READ = `
  select ref, text, extra_text as "extraText", language, bulk, rescore, spend
  from (
    select *, sum(octet_length(text) + coalesce(octet_length(extra_text), 0)) over (order by bulk, ref) as bytes
    from (
      select ref, text, extra_text, language, bulk, null as rescore, null::spend as spend
      from inbox where ref = any($1) and set_aside_reason is null
      union all
      select ref, text, null, language, true, reason, case when reason <> 'retry' then spend end
      from rescores r, lateral (
        select text, case when r.spend = 'all' and provisional and positive is not null
          then language else ${LANGUAGE_TO_SCORE_IN} end as language
        from posts where source = r.source and id = r.id limit 1
      ) stored
      where ref = any($1)
    ) referenced
  ) waiting
  where bytes <= ${JOB_BYTES} order by bulk, ref`;

/**
 * Those of the referenced posts that still wait: others were scored, edited or deleted meanwhile.
 * It stops after a megabyte of text, to bound a worker's memory. The rest come in a later job.
 */
export async function readWaiting(db: Queryable, refs: number[]): Promise<WaitingPost[]> {
  return (await db.query<WaitingPost>(batchStatement('read waiting posts', READ, refs.length), [refs])).rows;
}
