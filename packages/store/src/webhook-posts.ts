// The posts that alerts and other messages are about.
import type { Post } from '@undertone/core';
import { IS_REAL } from './change-counts.js';
import type { Queryable } from './database.js';
import { postConditions, type PostFilters, SqlValues } from './filters.js';
import { IS_LIVE, POST_ROW_COLUMNS, type PostRow, toPost } from './post-rows.js';

/** The topics with a live complaint that was written since `writtenSince` and came since `arrivedSince`. */
export async function topicsWithComplaints(
  db: Queryable,
  { arrivedSince, writtenSince }: { arrivedSince: Date; writtenSince: Date },
): Promise<string[]> {
  const { rows } = await db.query<{ topic: string }>(
    `select distinct unnest(topics) as topic from posts
     where enqueued_at >= $1 and created_at >= $2 and sentiment = 'negative' and ${IS_LIVE} and ${IS_REAL}`,
    [arrivedSince, writtenSince],
  );
  return rows.map(({ topic }) => topic);
}

export async function topicsBeingRetagged(db: Queryable): Promise<string[]> {
  const { rows } = await db.query<{ topic: string }>('select unnest(topics) as topic from retag_pass');
  return rows.map(({ topic }) => topic);
}

export async function hasWaitingPosts(db: Queryable, topic: string, from: Date, to: Date): Promise<boolean> {
  const sql = `select from inbox
    where not bulk and set_aside_reason is null and created_at >= $1 and created_at < $2 and $3 = any(topics) limit 1`;
  return (await db.query(sql, [from, to, topic])).rowCount === 1;
}

/** The posts among `keys` that are still stored, the most negative first. */
export async function findPostsByRef(
  db: Queryable,
  keys: { createdAt: Date; ref: number }[],
): Promise<Post[]> {
  const { rows } = await db.query<PostRow>(
    `select ${POST_ROW_COLUMNS} from unnest($1::timestamptz[], $2::bigint[]) wanted (created_at, ref)
       join posts using (created_at, ref)
     order by score, created_at desc, ref`,
    [keys.map((key) => key.createdAt), keys.map((key) => key.ref)],
  );
  return rows.map(toPost);
}

/**
 * The posts that were new in the commits after `after` up to `until`, in that order, and how many they are.
 * Imports, history, samples, edits and posts that were days old when they came are not new.
 */
export async function listNewPosts(
  db: Queryable,
  filters: PostFilters,
  { after, until }: { after: number; until: number },
  limit: number,
): Promise<{ posts: Post[]; total: number }> {
  const values = new SqlValues();
  const { rows } = await db.query<PostRow & { total: number }>(
    `select ${POST_ROW_COLUMNS}, count(*) over () as total
     from commits, lateral (select * from posts where batch = commits.batch offset 0) posts
     where position > ${values.add(after)} and position <= ${values.add(until)} and ${postConditions(filters, values)}
       and ${IS_LIVE} and ${IS_REAL} and not edited and not failed and created_at > enqueued_at - interval '3 days'
     order by position, ref limit ${values.add(limit)}`,
    values.list,
  );
  return { posts: rows.map(toPost), total: rows[0]?.total ?? 0 };
}
