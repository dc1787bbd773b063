import type { PostPage, Post } from '@undertone/contract';
import { useRef } from 'preact/hooks';
import { get } from '../api/client.js';
import { keyOf, notIn } from '../model/posts.js';
import { feedFiltersOf, searchOf, type View } from '../model/view.js';
import { type Action, useAction } from './use-action.js';
import { type LatestPosts, PAGE_SIZE } from './use-latest-posts.js';

interface Held {
  question: string;
  posts: Post[];
  hasOlder: boolean;
  next?: string | null;
}

export interface HeldPosts {
  posts?: Post[];
  hasOlder: boolean;
  /** How many posts came since the list was held. */
  unseen: number;
  loadOlder: () => void;
  older: Action;
  /** Shows an edit, or with null a deletion, in a list that is being held. */
  replace: (post: Post, edited: Post | null) => void;
}

/** Follows the latest posts, except while `holding`: then the list only grows, at its end and on request. */
export function useHeldPosts(view: View, latest: LatestPosts, holding: boolean): HeldPosts {
  const question = searchOf(view);
  const older = useAction();
  const held = useRef<Held | undefined>(undefined);
  if (!(holding || older.busy) || held.current?.question !== question || held.current.posts.length === 0) {
    held.current = latest.posts && {
      question,
      posts: latest.posts,
      hasOlder: latest.hasOlder,
      next: latest.next,
    };
  }
  const list = held.current;
  return {
    posts: list?.posts,
    hasOlder: list?.hasOlder ?? false,
    unseen: list ? notIn(list.posts, latest.posts ?? []).length : 0,
    loadOlder: () =>
      older.run(
        async () => list && Object.assign(list, await (view.sort ? withNextPage : withOlder)(view, list)),
      ),
    replace(post, edited) {
      const posts = held.current?.posts.flatMap((other) =>
        keyOf(other) === keyOf(post) ? (edited ?? []) : other,
      );
      if (posts) held.current!.posts = posts;
    },
    older,
  };
}

async function withNextPage(view: View, { posts, next }: Held): Promise<Omit<Held, 'question'>> {
  const query = { ...feedFiltersOf(view), sort: view.sort, limit: PAGE_SIZE, cursor: next ?? undefined };
  const page = await get<PostPage>('posts', query);
  return { posts: [...posts, ...notIn(posts, page.items)], hasOlder: page.next !== null, next: page.next };
}

/** Streamed posts have no cursor, so this goes on from the last post's time, past those already shown. */
async function withOlder(view: View, { posts }: Held): Promise<Omit<Held, 'question'>> {
  const { createdAt } = posts.at(-1)!;
  const sameTime = posts.filter((post) => post.createdAt === createdAt).length;
  const to = new Date(Date.parse(createdAt) + 1).toISOString();
  const query = { ...feedFiltersOf(view), to, limit: Math.min(1000, PAGE_SIZE + sameTime) };
  let page: PostPage | undefined;
  let added: Post[];
  do {
    page = await get<PostPage>('posts', { ...query, cursor: page?.next ?? undefined });
    added = notIn(posts, page.items);
  } while (added.length === 0 && page.next !== null);
  return { posts: [...posts, ...added], hasOlder: page.next !== null };
}
