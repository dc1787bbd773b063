import { parseIsoTime, type Settings, type TopicMatcher } from '@undertone/core';
import type { Database } from '@undertone/store';
import { z } from 'zod';
import { listOf, optional, resultsOf } from '../../lenient.js';
import { Allowance } from '../../polling/allowance.js';
import { Fetcher, parseReply } from '../../polling/fetcher.js';
import { historyTask, type ReadHistory } from '../../polling/history.js';
import type { Polling } from '../../polling/task.js';
import type { SourceEvent } from '../../source.js';
import { asPhrase, termsOf } from '../../terms.js';
import { POSTS, postOf, recordSchema } from './record.js';
import { notePublished } from './relevance.js';

interface Position {
  /** The next page holds posts before this time. Bluesky refuses its own cursor to those who are not logged in. */
  until: number;
  pages: number;
}

const PAGE_SIZE = 100;
const MOST_PAGES = 10;
// Bluesky blocks an address after some 25 searches, for up to half an hour.
const MOST_REQUESTS = 20;
const BLOCK_MS = 30 * 60_000;

const labels = listOf(z.object({ val: z.string() }));
const viewSchema = z.object({
  uri: z.string(),
  author: optional(z.object({ labels })),
  record: recordSchema,
  likeCount: optional(z.int().min(0)),
  indexedAt: z.string().catch(''),
});
type View = z.output<typeof viewSchema>;

const replySchema = z.object({ posts: resultsOf(viewSchema) });
const URI = new RegExp(`^at://(did:[\\w.:%-]+)/${POSTS}/([\\w.:~-]+)$`);

/** One small read of Bluesky's search for each new term. Bluesky asks that its search is not polled. */
export function blueskyHistory(settings: Settings): (db: Database) => Polling {
  const { bluesky, proxy, backfillDays } = settings;
  const fetcher = new Fetcher({
    name: "Bluesky's search",
    setting: 'BLUESKY_SEARCH_URL',
    whenThrottled: 'add fewer terms at a time',
    proxy,
  });
  const allowance = new Allowance("History waits, because Bluesky's search allows only a few requests");
  let refusedAt = -Infinity;

  function reader(db: Database, term: string, match: TopicMatcher): ReadHistory<Position> {
    return async ({ from, to, reached, position = { until: to, pages: 0 } }, request) => {
      const refused = {
        events: [],
        reached,
        stopped: `Bluesky refused to search for ${term} any further. New posts still come`,
      };
      if (Date.now() < refusedAt + BLOCK_MS) return refused;
      allowance.take(MOST_REQUESTS);
      const query = new URLSearchParams({
        q: /^[#@]?[\p{L}\p{N}]+$/u.test(term) ? term : asPhrase(term),
        sort: 'latest',
        since: new Date(from).toISOString(),
        until: new Date(position.until).toISOString(),
        limit: String(PAGE_SIZE),
      });
      const url = `${bluesky.searchUrl}/xrpc/app.bsky.feed.searchPosts?${query.toString()}`;
      const reply = await fetcher.get(url, request);
      if ([401, 403].includes(reply.status)) refusedAt = Date.now();
      if (reply.status >= 400 && reply.status < 500) return refused;
      const page = parseReply(reply, replySchema);
      if (!page) throw fetcher.unusable(reply);

      const views = page.posts.items;
      const events = views.flatMap((view) => eventOf(view, match) ?? []);
      await notePublished(
        db,
        events.map(({ id }) => id),
      );
      // Hidden posts are left out of a page, so a short page is not the end.
      const oldest = views.map(sortTimeOf).findLast((time) => time >= from && time < position.until);
      const stuck = oldest === position.until - 1;
      if (oldest === undefined || (stuck && views.length < PAGE_SIZE)) return { events, reached };
      const next = { until: stuck ? oldest : oldest + 1, pages: position.pages + 1 };
      const enough = `Bluesky's search is read only for the newest ${MOST_PAGES * PAGE_SIZE} posts of ${term}`;
      return {
        events,
        reached: oldest,
        position: next,
        stopped: next.pages < MOST_PAGES ? undefined : enough,
      };
    };
  }

  return (db) => ({
    retryMs: [5000, BLOCK_MS],
    plan: ({ topics, match }) => ({
      tasks: termsOf(topics).map((term) => historyTask(term, backfillDays, reader(db, term, match))),
    }),
  });
}

function eventOf(view: View, match: TopicMatcher): SourceEvent | null {
  const [, did, rkey] = URI.exec(view.uri) ?? [];
  // With this label an author asks not to be shown to those who are not logged in.
  if (!did || !rkey || view.author?.labels.some(({ val }) => val === '!no-unauthenticated')) return null;
  const version = Math.min(timeOf(view.indexedAt), Date.now());
  const event = postOf({ did, rkey, record: view.record, version, likes: view.likeCount }, match);
  return event?.topics?.length ? event : null;
}

/** The time that the search goes by. */
function sortTimeOf({ record, indexedAt }: View): number {
  return Math.min(timeOf(record.createdAt), timeOf(indexedAt));
}

function timeOf(iso = ''): number {
  return parseIsoTime(iso)?.getTime() ?? Infinity;
}
