// A topic's `notify`: its new posts, gathered so that a burst is one message.
import {
  type Database,
  latestCommit,
  listNewPosts,
  listTopics,
  type PostFilters,
  transaction,
} from '@undertone/store';
import { plural } from '../wording.js';
import { dashboardLink, type Message } from './message.js';
import { advanceCursor, type PostsSubject, queuePosts, readCursor } from './queue.js';

/** A message is sent once no post has come for LULL_MS, or once its first post has waited LONGEST_WAIT_MS. */
const LULL_MS = 10_000;
const LONGEST_WAIT_MS = 60_000;
const MOST_POSTS = 100;
const CURSOR = 'posts';

export async function queueNewPosts(db: Database, now: Date): Promise<void> {
  const { position: until } = await latestCommit(db);
  const after = await readCursor(db, CURSOR);
  if (after === until) return;
  const topics = (await listTopics(db)).filter(({ notify }) => notify !== 'alerts');
  const timing = { now, dueAt: new Date(now.getTime() + LULL_MS), longestMs: LONGEST_WAIT_MS };

  await transaction(db, async (tx) => {
    if (!(await advanceCursor(tx, CURSOR, until)) || after === undefined) return;
    for (const { name, notify } of topics) {
      const subject = { notify, after, until };
      const { total } = await listNewPosts(tx, filtersOf(name, subject), subject, 1);
      if (total > 0) await queuePosts(tx, name, subject, timing);
    }
  });
}

/** Undefined if the posts have been deleted or corrected since, or the topic no longer asks for them. */
export async function newPostsMessage(
  db: Database,
  topic: string,
  subject: PostsSubject,
  publicUrl: string | undefined,
): Promise<Message | undefined> {
  if (!(await listTopics(db)).some(({ name, notify }) => name === topic && notify !== 'alerts'))
    return undefined;
  const filters = filtersOf(topic, subject);
  const { posts, total } = await listNewPosts(db, filters, subject, MOST_POSTS);
  if (total === 0) return undefined;

  const { sentiment } = filters;
  return {
    key: `posts-${encodeURIComponent(topic)}-${subject.after}-${subject.until}`,
    lines: [
      [`${plural(total, sentiment ? 'new negative post' : 'new post')} about `, { text: topic, bold: true }],
    ],
    quotes: posts.map((post) => ({
      text: post.text,
      by: [post.author, post.source, !sentiment && post.sentiment].filter(Boolean).join(', '),
      url: post.url,
    })),
    quotedFrom: total,
    link: dashboardLink(publicUrl, { topic, sentiment }),
    data: { topic, total, posts },
  };
}

function filtersOf(topic: string, { notify }: PostsSubject): PostFilters {
  return { topic, sentiment: notify === 'negative' ? 'negative' : undefined };
}
