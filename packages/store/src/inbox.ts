import type { EventPosition, PostEvent } from '@undertone/core';
import { arrayLiteral, batchTable, batchValues, type Columns } from './batch.js';
import { type Queryable, queryRow, type Transaction } from './database.js';

export type Arrival = PostEvent & EventPosition & { topics: string[] };

/** A post as a scorer needs it. */
export interface WaitingPost {
  ref: number;
  text: string;
  language: string | null;
  bulk: boolean;
}

const JOB_BYTES = 2 ** 20;

/** The columns that a post takes with it from the inbox to the results. */
export const POST_COLUMNS = [
  'created_at',
  'enqueued_at',
  'sequence_number',
  'author',
  'topics',
  'url',
  'partition',
  '"offset"',
  'text',
];

const KEEP_UNLESS_EDITED = ['ref', 'bulk', 'language', ...POST_COLUMNS]
  .map(
    (name) => `${name} = case when inbox.text = excluded.text then inbox.${name} else excluded.${name} end`,
  )
  .join(', ');

/** Other people's events get their version from the hub's clock, so those of one batch tie. The later then wins. */
function isNewer(post: string, other: string): string {
  return `(${post}.version > ${other}.version or (${post}.version = ${other}.version
    and ${post}.partition = ${other}.partition and ${post}.sequence_number > ${other}.sequence_number))`;
}

const ARRIVAL: Columns<Arrival> = {
  version: ['float8', (post) => post.version],
  bulk: ['boolean', (post) => post.bulk ?? false],
  source: ['text', (post) => post.source],
  id: ['text', (post) => post.id],
  language: ['text', (post) => post.language],
  created_at: ['timestamptz', (post) => post.createdAt],
  enqueued_at: ['timestamptz', (post) => post.enqueuedAt],
  sequence_number: ['bigint', (post) => post.sequenceNumber],
  author: ['text', (post) => post.author],
  topics: ['text', (post) => arrayLiteral(post.topics)],
  url: ['text', (post) => post.url],
  partition: ['text', (post) => post.partition],
  '"offset"': ['text', (post) => post.offset],
  text: ['text', (post) => post.text],
};
const ARRIVAL_COLUMNS = Object.keys(ARRIVAL).join(', ');

// Refs are given in order of arrival, and rows locked in order of key, so that two consumers cannot deadlock.
const ADD = `
  with arrived as materialized (select nextval('inbox_refs') as ref, * from ${batchTable('e', ARRIVAL)}),
  recent_purges as materialized (select * from purges where until >= (select min(enqueued_at) from arrived)),
  added as (
    insert into inbox (ref, ${ARRIVAL_COLUMNS})
    select distinct on (source collate "C", id collate "C") ref, ${ARRIVAL_COLUMNS.replace('topics', 'topics::text[]')}
    from arrived e
    where (select true from deleted_posts d where d.source = e.source and d.id = e.id) is null
      and not exists (
        select from recent_purges p
        where p.until >= e.enqueued_at and p.source in ('', e.source) and p.author in ('', e.author))
    order by source collate "C", id collate "C", version desc, ref desc
    on conflict (source, id) do update set version = excluded.version, ${KEEP_UNLESS_EDITED}
    where ${isNewer('excluded', 'inbox')}
    returning ref
  )
  select array(table added)::text as refs`;

// A copy still raises the stored version, or an older edit that arrives after it would win.
const DROP_COPIES_AND_OLD_VERSIONS = `
  with dropped as (
    delete from inbox i
    where ref = any($1)
      and (select not ${isNewer('i', 'p')} or p.text = i.text from posts p where p.source = i.source and p.id = i.id)
    returning source, id, version
  )
  update posts p set version = d.version from dropped d
  where p.source = d.source and p.id = d.id and p.version < d.version`;

/**
 * Adds new posts and edits; copies, outdated versions and deleted posts change nothing, whatever
 * their order. The caller holds POSTS_LOCK.
 */
export async function addToInbox(tx: Transaction, arrivals: Arrival[]): Promise<void> {
  if (arrivals.length === 0) return;
  const { refs } = await queryRow<{ refs: string }>(tx, ADD, batchValues(arrivals, ARRIVAL));
  // Only now, with the inbox rows locked, can no worker change the results that they are compared with.
  await tx.query(DROP_COPIES_AND_OLD_VERSIONS, [refs]);
}

/** The next posts to score that no job holds yet: live ones before imported ones, oldest first. */
export async function nextRefs(db: Queryable, limit: number, queued: number[]): Promise<number[]> {
  const { rows } = await db.query<{ refs: number[] | null }>(
    `select json_agg(ref) as refs
     from (select ref from inbox where ref <> all($2) order by bulk, ref limit $1) next`,
    [limit, queued],
  );
  return rows[0]?.refs ?? [];
}

/**
 * Those of the referenced posts that still wait: others were scored, edited or deleted meanwhile.
 * It stops after a megabyte of text, to bound a worker's memory. The rest come in a later job.
 */
export async function readWaiting(db: Queryable, refs: number[]): Promise<WaitingPost[]> {
  const sql = `
    select ref, text, language, bulk
    from (select *, sum(octet_length(text)) over (order by bulk, ref) as bytes from inbox where ref = any($1)) waiting
    where bytes <= ${JOB_BYTES} order by bulk, ref`;
  return (await db.query<WaitingPost>(sql, [refs])).rows;
}
