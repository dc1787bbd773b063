import type { Answer } from '@undertone/azure';
import type { Queryable } from '@undertone/store';
import { claimMs, fromNow, type Pool } from './pool.js';
import type { Question } from './question.js';

export type Standing<Reply = unknown> =
  | { kind: 'reply'; reply: Reply }
  /** Another request is buying the reply. */
  | { kind: 'claimed' }
  /** Its posts were deleted, edited or scored meanwhile. */
  | { kind: 'dropped' }
  /** `ref` is a post that still waits for it. */
  | { kind: 'open'; ref: number; earmarked: number };

interface Row<Reply> {
  reply: Reply | null;
  claimed: boolean | null;
  ref: number | null;
  earmarked: number;
}

// Subqueries, not joins: these tables swing between empty and huge, and a lookup by key is always right.
const LOOK_UP = `
  select reply, claimed_at > ${fromNow('$2')} as claimed,
    (select ref from inbox where ref = any(refs) limit 1) as ref,
    (select coalesce(sum(records), 0) from azure_earmarks where ref = any(refs)) as earmarked
  from rows from (json_to_recordset($1) as (key text, refs bigint[])) with ordinality q (key, refs, place)
  left join lateral (select * from azure_replies where key = decode(q.key, 'hex') limit 1) r on true
  order by place`;

export async function lookUp<Reply, Q extends Question>(
  { timings }: Pool,
  db: Queryable,
  questions: Q[],
): Promise<[Q, Standing<Reply>][]> {
  const asked = JSON.stringify(questions.map(({ key, refs }) => ({ key, refs })));
  const { rows } = await db.query<Row<Reply>>(LOOK_UP, [asked, -claimMs(timings)]);
  return rows.map((row, index) => [questions[index]!, standingOf(row)]);
}

function standingOf<Reply>({ reply, claimed, ref, earmarked }: Row<Reply>): Standing<Reply> {
  if (reply !== null) return { kind: 'reply', reply };
  if (ref === null) return { kind: 'dropped' };
  return claimed ? { kind: 'claimed' } : { kind: 'open', ref, earmarked };
}

/** Keeps the replies that a request brought, and gives up its other claims. */
export async function saveReplies(
  db: Queryable,
  requestId: string,
  questions: Question[],
  answers: Answer<unknown>[],
): Promise<void> {
  const rows = questions.map(({ key }, index) => {
    const answer = answers[index];
    return { key, reply: answer?.kind === 'reply' ? answer.reply : null };
  });
  await db.query(
    `with answers as (select decode(key, 'hex') as key, reply from json_to_recordset($2) as (key text, reply json)),
     released as (
       delete from azure_replies where claimed_by = $1 and reply is null
         and key = any(array(select key from answers where reply is null))
     )
     insert into azure_replies select key, reply, $1, now() from answers where reply is not null
     on conflict (key) do update set reply = excluded.reply`,
    [requestId, JSON.stringify(rows)],
  );
}

export async function forgetOldReplies({ db, timings }: Pool, retentionDays: number): Promise<void> {
  const ageMs = Math.min(Date.now(), Math.max(retentionDays * 86_400_000, claimMs(timings)));
  await db.query(`delete from azure_replies where claimed_at < now() - $1 * interval '1 millisecond'`, [
    ageMs,
  ]);
}
