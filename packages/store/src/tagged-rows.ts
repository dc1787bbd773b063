import type { PostKey, Taggable } from '@undertone/core';
import type { Queryable } from './database.js';
import { LANGUAGE_TO_SCORE_IN } from './waiting-posts.js';

/** A row of `inbox` or `posts`, with all that decides its tags. */
export interface TaggedRow extends PostKey, Required<Taggable> {
  ref: number;
  createdAt: string;
  /** The row's tags without any correction by a person. */
  topics: string[];
  correctedTopics: string[] | null;
  legacy: boolean;
}

/** The last row read from a table. Tables are read newest first, since people look at new posts. */
export interface ScanPosition {
  table: 'inbox' | 'posts';
  createdAt: string;
  ref: number;
}

const STEP_ROWS = 500;
const STEP_BYTES = 2 ** 19;

const TABLE_COLUMNS = {
  inbox: 'topics, null as "correctedTopics", language',
  posts: `coalesce(uncorrected_topics, topics) as topics,
    case when uncorrected_topics is not null then topics end as "correctedTopics", ${LANGUAGE_TO_SCORE_IN} as language`,
};

export function taggedRowColumns(table: ScanPosition['table']): string {
  return `source, id, ref, created_at::text as "createdAt", text, extra_text as "extraText", author,
    given_topics as "givenTopics", legacy, ${TABLE_COLUMNS[table]}`;
}

export function scanStart(table: ScanPosition['table']): ScanPosition {
  return { table, createdAt: 'infinity', ref: Number.MAX_SAFE_INTEGER };
}

/** The next rows, fewer if their texts are long, and where to go on. `next` is null once there are none. */
export async function scanTaggedRows(
  db: Queryable,
  { table, createdAt, ref }: ScanPosition,
): Promise<{ rows: TaggedRow[]; next: ScanPosition | null }> {
  const [rest, order, values] =
    table === 'inbox'
      ? ['ref < $1', 'ref desc', [ref]]
      : ['(created_at, ref) < ($1, $2)', 'created_at desc, ref desc', [createdAt, ref]];
  const { rows } = await db.query<TaggedRow>(
    `select ${taggedRowColumns(table)} from (
       select *, sum(octet_length(text) + coalesce(octet_length(extra_text), 0)) over (order by ${order}) as bytes
       from ${table} where ${rest} order by ${order} limit ${STEP_ROWS}
     ) step where bytes <= ${STEP_BYTES} order by ${order}`,
    values,
  );
  const last = rows.at(-1);
  return { rows, next: last ? { table, createdAt: last.createdAt, ref: last.ref } : null };
}
