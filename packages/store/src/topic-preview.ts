import type { Post, PostKey, Topic } from '@undertone/core';
import type { Queryable } from './database.js';
import { findPost } from './post-lists.js';
import { type ScanPosition, scanStart, scanTaggedRows } from './tagged-rows.js';
import { createRetagger } from './tagging.js';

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

const EXAMPLES = 5;

/** Tries the topic on stored posts, newest first, for about `timeLimitMs` at most. It changes nothing. */
export async function previewTopic(db: Queryable, topic: Topic, timeLimitMs: number): Promise<TopicPreview> {
  const deadline = performance.now() + timeLimitMs;
  const retag = await createRetagger(db, [topic.name], [topic]);
  const counts = { total: 0, gained: 0, lost: 0, checked: 0 };
  const examples = { gained: [] as PostKey[], lost: [] as PostKey[] };
  let position: ScanPosition | null = scanStart('posts');
  do {
    const { rows, next } = await scanTaggedRows(db, position);
    for (const row of rows) {
      const before = (row.correctedTopics ?? row.topics).includes(topic.name);
      const after = (row.correctedTopics ?? retag(row).topics).includes(topic.name);
      if (after) counts.total++;
      const change = after ? 'gained' : 'lost';
      if (before !== after && ++counts[change] <= EXAMPLES) examples[change].push(row);
    }
    counts.checked += rows.length;
    position = next;
  } while (position && performance.now() < deadline);

  return {
    ...counts,
    complete: position === null,
    examples: { gained: await findPosts(db, examples.gained), lost: await findPosts(db, examples.lost) },
  };
}

async function findPosts(db: Queryable, keys: PostKey[]): Promise<Post[]> {
  const posts: (Post | undefined)[] = [];
  for (const key of keys) posts.push(await findPost(db, key));
  return posts.filter((post) => post !== undefined);
}
