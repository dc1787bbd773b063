import { type App, parseIsoTime } from '@undertone/core';
import type { HistoryStatus } from '@undertone/store';
import { eventFor, titledText } from '../../found-post.js';
import { DAY_MS } from '../../polling/history.js';
import { shortHash } from '../../polling/sent-posts.js';
import type { Task } from '../../polling/task.js';
import { paused, running, type SourceEvent } from '../../source.js';
import type { AppStoreClient, Review } from './client.js';

interface Parts {
  client: AppStoreClient;
  everyMs: number;
  backfillDays: number;
}

/**
 * Reviews show up days late, and pages come back empty at random. So each poll goes through the pages
 * again, back to `from`, and what one poll misses a later one finds.
 */
interface ReviewsCursor {
  startedAt: number;
  from: number;
  page: number;
  /** The pages of this poll that held reviews, and the time of the oldest review. */
  filled: number[];
  oldest: number | null;
  /** The last of those pages was full, so older reviews should follow. */
  expectsMore?: boolean | undefined;
  /** How far the polls have reached. Absent until the first has ended. */
  history?: HistoryStatus;
}

const PAGE_SIZE = 50;
const LAST_PAGE = 10;
const RETRY_MS = 5 * 60_000;

export function reviewsTask(parts: Parts, app: App, topics: string[]): Task<ReviewsCursor> {
  const { client, everyMs, backfillDays } = parts;
  const name = `app ${app.id} (${app.country.toUpperCase()})`;
  const now = Date.now();
  // The status of the last complete poll is still shown during the next poll.
  let condition = running();
  return {
    // The key includes the topics, so that a topic added to the app gets the past reviews too.
    key: `${app.country}/${app.id} ${shortHash(topics)}`,
    first: { startedAt: now, from: now - backfillDays * DAY_MS, page: 1, filled: [], oldest: null },
    progress: ({ history, page }) =>
      history ?? { state: 'reading', progress: (page - 1) / LAST_PAGE, since: null, reason: null },
    async read(cursor, request) {
      const { startedAt, from, page } = cursor;
      const reviews = await client.reviews(app, page, request);
      // The newest page is taken whole, so that a quiet app does not look as if it had no reviews.
      const events = reviews
        .filter((review) => page === 1 || timeOf(review) >= from)
        .flatMap((review) => eventOf(review, app, topics, startedAt) ?? []);
      const filled = reviews.length > 0 ? [...cursor.filled, page] : cursor.filled;
      const oldest = reviews.length > 0 ? Math.min(...reviews.map(timeOf)) : cursor.oldest;
      const expectsMore = reviews.length > 0 ? reviews.length >= PAGE_SIZE : cursor.expectsMore;
      const reachedFrom = reviews.length > 0 && reviews.every((review) => timeOf(review) < from);
      if (page < LAST_PAGE && !reachedFrom) {
        return {
          events,
          cursor: { ...cursor, page: page + 1, filled, oldest, expectsMore },
          waitMs: 0,
          condition,
        };
      }

      const endsEarly = expectsMore === true && oldest !== null && oldest > from;
      const capped = endsEarly && filled.includes(LAST_PAGE);
      const gap = describeGap(name, filled, endsEarly && !capped);
      const reason = gap ?? (capped ? `Apple lists only the newest 500 reviews of ${name}` : null);
      const since = oldest === null ? null : new Date(reason ? oldest : Math.min(from, oldest)).toISOString();
      const reached: HistoryStatus = { state: reason ? 'stopped' : 'done', progress: 1, since, reason };
      const history = cursor.history?.state === 'done' ? cursor.history : reached;
      const sold = filled.length > 0 || (await client.isSold(app, request).catch(() => true));
      const unsold = `Apple sent nothing for ${name}, and does not sell it there. Check its id and country`;
      condition = sold ? running(gap) : paused(unsold);
      return {
        events,
        cursor: { startedAt, from, page: 1, filled: [], oldest: null, history },
        waitMs: gap && sold ? Math.min(everyMs, RETRY_MS) : everyMs,
        condition,
      };
    },
  };
}

function describeGap(name: string, filled: number[], cutOff: boolean): string | null {
  const last = filled.at(-1);
  if (last === undefined) {
    return `Apple sent nothing for ${name}, which it often does for apps that have reviews. It will be asked again`;
  }
  const empty = last - filled.length;
  if (empty > 0) return `Apple sent nothing on ${empty} of the pages of ${name}. It will be asked again`;
  return cutOff
    ? `Apple sent nothing after page ${last} of ${name}, which was full. It will be asked again`
    : null;
}

function eventOf(review: Review, app: App, topics: string[], startedAt: number): SourceEvent | null {
  const event = eventFor({
    source: 'appstore',
    id: review.id,
    version: timeOf(review),
    text: titledText(review.title, review.content ?? ''),
    author: review.author?.name,
    url: `https://apps.apple.com/${app.country}/app/id${app.id}?see-all=reviews`,
    createdAt: review.updated,
    seenAt: Date.now(),
    language: null,
    topics: [],
    rating: review['im:rating'],
    likes: review['im:voteSum'],
  });
  // Reviews seldom name the app, so all of them belong to its topics.
  return event && { ...event, givenTopics: topics, ...(timeOf(review) < startedAt && { history: true }) };
}

function timeOf({ updated = '' }: Review): number {
  return parseIsoTime(updated)?.getTime() ?? Date.now();
}
