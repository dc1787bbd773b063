import type { PostPage, Post } from '@undertone/contract';
import { useRef } from 'preact/hooks';
import { get } from '../api/client.js';
import { notIn } from '../model/posts.js';
import { feedFiltersOf, searchOf, type View } from '../model/view.js';
import { type Action, useAction } from './use-action.js';
import { type LatestPosts, PAGE_SIZE } from './use-latest-posts.js';

interface Held {
  question: string;
  posts: Post[];
  hasOlder: boolean;
}

export interface HeldPosts {
  posts?: Post[];
  hasOlder: boolean;
  /** How many posts came since the list was held. */
  unseen: number;
  loadOlder: () => void;
  older: Action;
}

/** Follows the latest posts, except while `holding`: then the list only grows, at its end and on request. */
export function useHeldPosts(view: View, latest: LatestPosts, holding: boolean): HeldPosts {
  const question = searchOf(view);
  const older = useAction();
  const held = useRef<Held | undefined>(undefined);
  if (!(holding || older.busy) || held.current?.question !== question || held.current.posts.length === 0) {
    held.current = latest.posts && { question, posts: latest.posts, hasOlder: latest.hasOlder };
  }
  const list = held.current;
  return {
    posts: list?.posts,
    hasOlder: list?.hasOlder ?? false,
    unseen: list ? notIn(list.posts, latest.posts ?? []).length : 0,
    loadOlder: () => older.run(async () => list && Object.assign(list, await withOlder(view, list.posts))),
    older,
  };
}

/** Streamed posts have no cursor, so this goes on from the last post's time, past those already shown. */
async function withOlder(view: View, posts: Post[]): Promise<Omit<Held, 'question'>> {
  const { createdAt } = posts.at(-1)!;
  const sameTime = posts.filter((post) => post.createdAt === createdAt).length;
  const to = new Date(Date.parse(createdAt) + 1).toISOString();
  const query = { ...feedFiltersOf(view), to, limit: Math.min(1000, PAGE_SIZE + sameTime) };
  let page: PostPage | undefined;
  let added: Post[];
  do {
    page = await get<PostPage>(
      'posts',
      { ...query, cursor: page?.next ?? undefined },
      new AbortController().signal,
    );
    added = notIn(posts, page.items);
  } while (added.length === 0 && page.next !== null);
  return { posts: [...posts, ...added], hasOlder: page.next !== null };
}
