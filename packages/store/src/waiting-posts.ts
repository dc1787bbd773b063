import type { Queryable } from './database.js';
import { type RescoreReason, rescoreRefs } from './rescore-queue.js';

/** A post as a scorer needs it: a new one from the inbox, or a stored one that is to be scored again. */
export interface WaitingPost {
  ref: number;
  text: string;
  /** Not to be scored: it only goes into the search index. */
  extraText?: string | null;
  /** The language that came with it. */
  language: string | null;
  /** Waits behind live posts. */
  bulk: boolean;
  enqueuedAt: Date;
  rescore: RescoreReason | null;
  /** Whether Azure records may be spent on it. */
  billable: boolean;
}

const JOB_BYTES = 2 ** 20;

/** SQL on `posts`: the language to score it in again. A legacy row knows only the one that it was scored in. */
export const LANGUAGE_TO_SCORE_IN = 'case when legacy then language else declared_language end';

/** The next posts to score that no job holds yet: live ones, then imported ones, oldest first, then retries. */
export async function nextRefs(db: Queryable, limit: number, queued: number[]): Promise<number[]> {
  const { rows } = await db.query<{ refs: number[] | null }>(
    `select json_agg(ref) as refs from (
       select ref from inbox where ref <> all($2) and set_aside_reason is null order by bulk, ref limit $1
     ) next`,
    [limit, queued],
  );
  const refs = rows[0]?.refs ?? [];
  return [...refs, ...(await rescoreRefs(db, 'retry', limit - refs.length, queued))];
}

const READ = `
  select ref, text, extra_text as "extraText", language, bulk, enqueued_at as "enqueuedAt", rescore, billable
  from (
    select *, sum(octet_length(text) + coalesce(octet_length(extra_text), 0)) over (order by bulk, ref) as bytes
    from (
      select ref, text, extra_text, language, bulk, enqueued_at, null as rescore, true as billable
      from inbox where ref = any($1) and set_aside_reason is null
      union all
      select ref, text, null, language, true, queued_at, reason, billable
      from rescores r, lateral (
        select text, ${LANGUAGE_TO_SCORE_IN} as language from posts where source = r.source and id = r.id limit 1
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
  return (await db.query<WaitingPost>(READ, [refs])).rows;
}
