import type { Post } from '@undertone/core';
import { type Queryable, queryRow, type Transaction } from './database.js';
import { postConditions, type PostFilters, SqlValues } from './filters.js';
import { lockSql } from './locks.js';
import { POST_BYTES, type Sized, withinBytes, withinBytesSql } from './page-bytes.js';
import { POST_ROW_COLUMNS, type PostRow, toPost } from './post-rows.js';

/** A point in the order in which results became visible: a commit, and a post within it. */
export interface StreamPosition {
  position: number;
  ref: number;
}

const PAGE_POSTS = 500;
// Kept small, since each of up to a hundred streams holds a page in memory.
const PAGE_BYTES = 2 ** 17;
const PAGE_COMMITS = 20;

/** The position just after all posts of a commit. */
export function positionAfter(position: number): StreamPosition {
  return { position: position + 1, ref: 0 };
}

export async function latestCommit(db: Queryable): Promise<{ position: number; scored: number }> {
  const sql = `select coalesce(max(position), 0) as position, coalesce(max(running_total), 0) as scored
    from (select * from commits order by position desc limit 1) latest`;
  return queryRow(db, sql);
}

/** The next matching posts up to the commit `head`, and the position to go on from. */
export async function scoredSince(
  db: Queryable,
  filters: PostFilters,
  after: StreamPosition,
  head: number,
): Promise<{ scored: { post: Post; at: StreamPosition }[]; next: StreamPosition }> {
  const { rows: commits } = await db.query<{ position: number; batch: number }>(
    'select position, batch from commits where position between $1 and $2 order by position limit $3',
    [after.position, head, PAGE_COMMITS],
  );
  const values = new SqlValues();
  const page = `select position, ${POST_ROW_COLUMNS}, ${POST_BYTES} as bytes
     from unnest(${values.add(commits.map((commit) => commit.position))}::bigint[],
       ${values.add(commits.map((commit) => commit.batch))}::bigint[]) commit (position, batch),
       lateral (select * from posts where batch = commit.batch offset 0) posts
     where (position, ref) > (${values.add(after.position)}, ${values.add(after.ref)}) and ${postConditions(filters, values)}
     order by position, ref limit ${PAGE_POSTS + 1}`;
  const { rows } = await db.query<PostRow & Sized & { position: number }>(
    withinBytesSql(page, 'position, ref', PAGE_BYTES),
    values.list,
  );
  const scored = withinBytes(rows.slice(0, PAGE_POSTS), PAGE_BYTES).map((row) => ({
    post: toPost(row),
    at: { position: row.position, ref: row.ref },
  }));
  const isCut = scored.length < rows.length;
  return { scored, next: isCut ? scored.at(-1)!.at : positionAfter(commits.at(-1)?.position ?? head) };
}

/** Puts a batch of results on the stream. It must be the transaction's last write. */
export async function recordCommit(tx: Transaction, batch: number, posts: number): Promise<void> {
  // The lock is held through the commit, so that positions become visible in their own order.
  // Without parameters, both statements go in one round trip.
  await tx.query(
    `${lockSql('commits')};
     insert into commits (batch, running_total)
     values (${batch}, ${posts} + coalesce((select running_total from commits order by position desc limit 1), 0))`,
  );
}
