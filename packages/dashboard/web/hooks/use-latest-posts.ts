import type { PostPage, Post } from '@undertone/contract';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { get } from '../api/client.js';
import { followStream } from '../api/stream.js';
import { MINUTE, SECOND } from '../model/format.js';
import { mergePosts } from '../model/posts.js';
import { feedFiltersOf, isLive, searchOf, type View } from '../model/view.js';
import { sleep, whileVisible } from '../model/waiting.js';
import { usePolled } from './use-polled.js';

export const PAGE_SIZE = 50;

export interface LatestPosts {
  /** Undefined until the first answer for this view. */
  posts?: Post[];
  hasOlder: boolean;
  /** The cursor after the listed page. */
  next?: string | null;
  connection: 'opening' | 'open' | 'lost';
  error?: string;
}

interface Arrival {
  post: Post;
  at: number;
}

/** The newest page of posts. The stream adds to it, and listing it again takes out what was deleted. */
export function useLatestPosts(view: View, revision: number): LatestPosts {
  const question = searchOf(view);
  const [connection, setConnection] = useState<LatestPosts['connection']>('opening');
  const [streamed, setStreamed] = useState({ question, arrivals: [] as Arrival[] });

  // Listing again once the stream is open catches the posts that were scored in between.
  const [openings, setOpenings] = useState(0);
  const { data, stale, error } = usePolled(
    async (signal) => ({
      askedAt: performance.now(),
      ...(await get<PostPage>(
        'posts',
        { ...feedFiltersOf(view), sort: view.sort, limit: PAGE_SIZE },
        signal,
      )),
    }),
    { question, revision: revision + openings, everyMs: () => 20 * SECOND },
  );

  async function follow(signal: AbortSignal): Promise<void> {
    let arrivals: Arrival[] = [];
    let changed = false;
    const listener = {
      onPost(post: Post): void {
        if (isLive(view) && Date.parse(post.createdAt) > Date.now() + MINUTE) return;
        arrivals.push({ post, at: performance.now() });
        changed = true;
      },
      onConnection(open: boolean): void {
        setConnection(open ? 'open' : 'lost');
        if (open) setOpenings((count) => count + 1);
      },
    };
    void followStream({ ...feedFiltersOf(view), ...(isLive(view) && { to: undefined }) }, listener, signal);
    // However fast posts come, the page is drawn once a second and keeps one page of them.
    while (!signal.aborted) {
      if (changed) {
        arrivals = arrivals.toSorted(newestFirst).slice(0, PAGE_SIZE + 1);
        setStreamed({ question, arrivals: [...arrivals] });
        changed = false;
      }
      await sleep(SECOND, signal);
    }
  }
  // Only the newest-first order has an obvious place for a post that has just come.
  useEffect(() => (view.sort ? undefined : whileVisible(follow)), [question, revision]);

  const page = useMemo(() => {
    if (!data || stale) return { hasOlder: false };
    if (view.sort) return { posts: data.items, hasOlder: data.next !== null, next: data.next };
    const since =
      streamed.question === question ? streamed.arrivals.filter(({ at }) => at > data.askedAt) : [];
    const posts = mergePosts(
      data.items,
      since.map(({ post }) => post),
    );
    return { posts: posts.slice(0, PAGE_SIZE), hasOlder: data.next !== null || posts.length > PAGE_SIZE };
  }, [data, stale, streamed, question]);
  return { ...page, connection, error };
}

function newestFirst(a: Arrival, b: Arrival): number {
  return Date.parse(b.post.createdAt) - Date.parse(a.post.createdAt) || b.at - a.at;
}
