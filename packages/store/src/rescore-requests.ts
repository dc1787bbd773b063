import type { Spend } from '@undertone/core';
import { type Database, queryRow } from './database.js';
import { postConditions, type PostFilters, SqlValues } from './filters.js';
import { lockedTransaction, POSTS_LOCK } from './locks.js';
import { LANGUAGE_TO_SCORE_IN } from './waiting-posts.js';

// A step holds POSTS_LOCK, and so keeps deletions and corrections waiting.
const STEP = 5000;

/** Corrected posts are left out, since a new result would change nothing that is shown. */
const NOT_CORRECTED = 'uncorrected_sentiment is null';

/** A number of posts whose texts have this length, in UTF-16 units rounded up to `lengthStep`. */
export interface TextGroup {
  posts: number;
  length: number;
  hasLanguage: boolean;
}

/** The posts that `requestRescore` would queue, in groups from which their cost can be worked out. */
export async function measureRescore(
  db: Database,
  filters: PostFilters,
  lengthStep: number,
): Promise<TextGroup[]> {
  const values = new SqlValues();
  const step = `${values.add(lengthStep)}::int`;
  // No text has more UTF-16 units than UTF-8 bytes, so only long ones need counting.
  const units = String.raw`case when octet_length(text) <= ${step} then 1
    else length(regexp_replace(text, '[\U00010000-\U0010FFFF]', '..', 'g')) end`;
  const sql = `
    select count(*) as posts, (${units} + ${step} - 1) / ${step} * ${step} as length,
      ${LANGUAGE_TO_SCORE_IN} is not null as "hasLanguage"
    from posts where ${postConditions(filters, values)} and ${NOT_CORRECTED} group by 2, 3`;
  return (await db.query<TextGroup>(sql, values.list)).rows;
}

/** Queues the matching posts for a new result. Harmless to repeat: a post that waits already is queued once. */
export async function requestRescore(
  db: Database,
  filters: PostFilters,
  { spend }: { spend: Spend },
): Promise<void> {
  let last: [createdAt: string, ref: number] | null = ['infinity', 0];
  while (last) {
    const values = new SqlValues();
    // If more may now be spent on a queued post, it gets a new ref. Then a free result that is already on its
    // way does not count as the answer to this request.
    const sql: string = `
      with step as materialized (
        select ref, created_at, provisional, source, id from posts
        where ${postConditions(filters, values)} and ${NOT_CORRECTED}
          and (created_at, ref) < (${values.add(last[0])}, ${values.add(last[1])})
        order by created_at desc, ref desc limit ${STEP}
      ), queued as (
        insert into rescores as r (created_at, spend, provisional, reason, source, id)
        select created_at, ${values.add(spend)}, provisional, 'request', source, id from step
        on conflict (source, id) do update
        set reason = 'request', spend = greatest(r.spend, excluded.spend), ref = excluded.ref, leased_until = null
        where r.reason = 'provisional' or r.spend < excluded.spend
      )
      select (select json_build_array(created_at, ref) from step order by created_at desc, ref desc offset ${STEP - 1}) as last`;
    ({ last } = await lockedTransaction(db, { name: POSTS_LOCK, shared: true }, (tx) =>
      queryRow<{ last: [string, number] | null }>(tx, sql, values.list),
    ));
  }
}

/** Withdraws what people asked for and no worker has done yet. Returns the number of posts. */
export async function cancelRescore(db: Database): Promise<number> {
  // A provisional result is still replaced, at no cost.
  const sql = `
    with dropped as (delete from rescores where reason = 'request' and not provisional returning ref),
      kept as (
        update rescores set reason = 'provisional', spend = 'none', ref = default
        where reason = 'request' and provisional returning ref)
    select (select count(*) from dropped) + (select count(*) from kept) as cancelled`;
  // The lock waits for results that are being saved. If one is provisional, its post must stay in the queue.
  return lockedTransaction(db, { name: POSTS_LOCK, shared: true }, async (tx) => {
    return (await queryRow<{ cancelled: number }>(tx, sql)).cancelled;
  });
}
