// Keeps a text from being bought twice. A worker claims a document before sending it, and stores the reply.
import { createHash } from 'node:crypto';
import type { Answer, AzureDocument, Feature } from '@undertone/azure';
import { type Queryable, waitingRefSql } from '@undertone/store';
import { abandonedAfterMs, ago, type AzureContext } from './context.js';
import type { PendingDocument } from './pending-document.js';

export type CacheEntry =
  | { kind: 'reply'; reply: unknown }
  /** Another request is buying the reply. */
  | { kind: 'claimed' }
  /** The document's posts were deleted, edited or scored meanwhile. */
  | { kind: 'skipped' }
  /** `ref` is a post that still waits for the reply, and `reserved` the records held for such posts. */
  | { kind: 'miss'; ref: number; reserved: number };

interface Row {
  reply: unknown;
  claimed: boolean | null;
  ref: number | null;
  reserved: number;
}

export function cacheKey(feature: Feature, { text, language = '' }: AzureDocument): string {
  return createHash('sha256').update(`${feature} ${language} ${text}`).digest('hex');
}

// This uses subqueries, not joins. These tables swing between empty and huge, and a lookup by key suits both.
const LOOK_UP = `
  select reply, claimed_at > ${ago('$2')} as claimed, ${waitingRefSql('refs')} as ref,
    (select coalesce(sum(records), 0) from azure_reservations where ref = any(refs)) as reserved
  from rows from (json_to_recordset($1) as (key text, refs bigint[])) with ordinality q (key, refs, position)
  left join lateral (select * from azure_replies where key = decode(q.key, 'hex') limit 1) r on true
  order by position`;

export async function lookUp(
  { timings }: AzureContext,
  db: Queryable,
  documents: PendingDocument[],
): Promise<[PendingDocument, CacheEntry][]> {
  const keys = documents.map(({ key, waiters }) => ({ key, refs: waiters.map(({ post }) => post.ref) }));
  const { rows } = await db.query<Row>(LOOK_UP, [JSON.stringify(keys), abandonedAfterMs(timings)]);
  return rows.map((row, index) => [documents[index]!, toEntry(row)]);
}

function toEntry({ reply, claimed, ref, reserved }: Row): CacheEntry {
  if (reply !== null) return { kind: 'reply', reply };
  if (ref === null) return { kind: 'skipped' };
  return claimed ? { kind: 'claimed' } : { kind: 'miss', ref, reserved };
}

export async function claim(tx: Queryable, requestId: string, documents: PendingDocument[]): Promise<void> {
  await tx.query(
    `insert into azure_replies (key, claimed_by, claimed_at)
     select decode(key, 'hex'), $1, clock_timestamp() from unnest($2::text[]) key
     on conflict (key) do update set claimed_by = $1, claimed_at = excluded.claimed_at`,
    [requestId, documents.map(({ key }) => key)],
  );
}

/** Keeps the replies that a request brought, and gives up its other claims. */
export async function saveReplies(
  db: Queryable,
  requestId: string,
  documents: PendingDocument[],
  answers: Answer<unknown>[],
): Promise<void> {
  const rows = documents.map(({ key }, index) => {
    const answer = answers[index];
    return { key, reply: answer?.kind === 'reply' ? answer.reply : null };
  });
  await db.query(
    `with answers as (select decode(key, 'hex') as key, reply from json_to_recordset($2) as (key text, reply json)),
     released as (
       delete from azure_replies where claimed_by = $1 and reply is null
         and key = any(array(select key from answers where reply is null))
     )
     insert into azure_replies (key, reply, claimed_by, claimed_at)
     select key, reply, $1, now() from answers where reply is not null
     on conflict (key) do update set reply = excluded.reply`,
    [requestId, JSON.stringify(rows)],
  );
}

export async function forgetOldReplies({ db, timings }: AzureContext, retentionDays: number): Promise<void> {
  // A claim must outlast its request, however short the retention is.
  const ageMs = Math.min(Date.now(), Math.max(retentionDays * 86_400_000, abandonedAfterMs(timings)));
  await db.query(`delete from azure_replies where claimed_at < ${ago('$1')}`, [ageMs]);
}
