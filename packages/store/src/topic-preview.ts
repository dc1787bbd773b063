import type { Post, PostKey, Topic } from '@undertone/core';
import type { Queryable } from './database.js';
import { findPost } from './post-lists.js';
import { createRetagger, TAGGED_ROW_COLUMNS, type TaggedRow } from './tagging.js';

/** What saving a topic with re-tagging would do to the `checked` newest posts. */
export interface TopicPreview {
  total: number;
  gained: number;
  lost: number;
  checked: number;
  /** False if the time ran out before the oldest post. */
  complete: boolean;
  examples: { gained: Post[]; lost: Post[] };
}

type Row = TaggedRow & PostKey & { ref: number; createdAt: string; correctedTopics: string[] | null };

const STEP = 1000;
const EXAMPLES = 5;

const NEXT_POSTS = `
  select source, id, ref, created_at::text as "createdAt", ${TAGGED_ROW_COLUMNS.posts},
    case when uncorrected_topics is not null then topics end as "correctedTopics"
  from posts where (created_at, ref) < ($1, $2) order by created_at desc, ref desc limit ${STEP}`;

/** Tries the topic on stored posts, newest first, for about `timeLimitMs` at most. It changes nothing. */
export async function previewTopic(db: Queryable, topic: Topic, timeLimitMs: number): Promise<TopicPreview> {
  const deadline = performance.now() + timeLimitMs;
  const retag = await createRetagger(db, [topic.name], [topic]);
  const counts = { total: 0, gained: 0, lost: 0, checked: 0 };
  const examples = { gained: [] as PostKey[], lost: [] as PostKey[] };
  let last: Pick<Row, 'createdAt' | 'ref'> | undefined = { createdAt: 'infinity', ref: 0 };
  do {
    const rows: Row[] = (await db.query<Row>(NEXT_POSTS, [last.createdAt, last.ref])).rows;
    for (const row of rows) {
      const before = (row.correctedTopics ?? row.topics).includes(topic.name);
      const after = (row.correctedTopics ?? retag(row).topics).includes(topic.name);
      if (after) counts.total++;
      const change = after ? 'gained' : 'lost';
      if (before !== after && ++counts[change] <= EXAMPLES) examples[change].push(row);
    }
    counts.checked += rows.length;
    last = rows[STEP - 1];
  } while (last && performance.now() < deadline);

  return {
    ...counts,
    complete: !last,
    examples: { gained: await findPosts(db, examples.gained), lost: await findPosts(db, examples.lost) },
  };
}

async function findPosts(db: Queryable, keys: PostKey[]): Promise<Post[]> {
  const posts: (Post | undefined)[] = [];
  for (const key of keys) posts.push(await findPost(db, key));
  return posts.filter((post) => post !== undefined);
}
