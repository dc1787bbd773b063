import type { Filters } from '@undertone/contract';
import type { Post } from '@undertone/core';
import { POST_ROW_COLUMNS, type PostRow, type Queryable, queryRow, toPost } from '@undertone/store';
import { postConditions, Values } from './conditions.js';

/** A place in the order in which results became visible: a commit, and a post within it. */
export interface Mark {
  position: number;
  ref: number;
}

const PAGE_POSTS = 500;
const PAGE_COMMITS = 20;

/** The mark just after all posts of a commit. */
export function markAfter(position: number): Mark {
  return { position: position + 1, ref: 0 };
}

export async function latestCommit(db: Queryable): Promise<{ position: number; scored: number }> {
  const sql = `select coalesce(max(position), 0) as position, coalesce(max(running_total), 0) as scored
    from (select * from commits order by position desc limit 1) latest`;
  return queryRow(db, sql);
}

/** The next matching posts after `mark`, up to the commit `head`, and the mark to go on from. */
export async function scoredSince(
  db: Queryable,
  filters: Filters,
  mark: Mark,
  head: number,
): Promise<{ scored: { post: Post; mark: Mark }[]; next: Mark }> {
  const { rows: commits } = await db.query<{ position: number; batch: number }>(
    'select position, batch from commits where position between $1 and $2 order by position limit $3',
    [mark.position, head, PAGE_COMMITS],
  );
  const values = new Values();
  const { rows } = await db.query<PostRow & { position: number }>(
    `select position, ${POST_ROW_COLUMNS}
     from unnest(${values.add(commits.map((commit) => commit.position))}::bigint[],
       ${values.add(commits.map((commit) => commit.batch))}::bigint[]) commit (position, batch),
       lateral (select * from posts where batch = commit.batch offset 0) posts
     where (position, ref) > (${values.add(mark.position)}, ${values.add(mark.ref)}) and ${postConditions(filters, values)}
     order by position, ref limit ${PAGE_POSTS}`,
    values.list,
  );
  const scored = rows.map((row) => ({ post: toPost(row), mark: { position: row.position, ref: row.ref } }));
  return { scored, next: scored[PAGE_POSTS - 1]?.mark ?? markAfter(commits.at(-1)?.position ?? head) };
}
