import type { Settings, TopicMatcher } from '@undertone/core';
import { running, type SourceEvent } from '../source.js';
import { termsOf } from '../terms.js';
import type { RequestOptions } from './fetcher.js';
import { DAY_MS, historyTask } from './history.js';
import type { Polling, Task } from './task.js';

/** In seconds since 1970, both ends included. */
export interface TimeRange {
  from: number;
  to: number;
}

export interface SearchPage {
  /** The newest hits of the range. A hit that mentions no topic has no event. */
  hits: { time: number; event: SourceEvent | null }[];
  /** The range holds older hits too. */
  more: boolean;
  /** Set when the service left hits out. The page is then asked for again. */
  incomplete?: string | undefined;
}

/** A service that finds a term's posts in a range of time, newest first. */
export interface TimeSearch {
  search(term: string, range: TimeRange, match: TopicMatcher, request: RequestOptions): Promise<SearchPage>;
  pollMs: number;
  /** The time between two live requests that keeps well within the rate limit. */
  gapMs: number;
}

interface SearchCursor {
  startedAt: number;
  /** Nothing older is read live. */
  floor: number;
  /** The time of the last finished poll's newest hit. Never the clock, since an index can lag. */
  newest: number;
  /** Polls left before one reads the last days again. */
  rereadIn: number;
  /** A poll that has pages left. */
  paging?: TimeRange & { newest: number; hits: number };
}

const HOUR = 3600;
const REREAD_DAYS = 3;
// The last days are read again at every poll for a term with few hits, and less often for other terms.
const FEW_HITS = 100;
const POLLS_BETWEEN_REREADS = 15;
const INCOMPLETE_RETRY_MS = 30_000;

/** A live search and a history for each term. */
export function pollingOf(service: TimeSearch, { backfillDays, pollMs }: Settings): Polling {
  return {
    plan({ topics, match }) {
      const terms = termsOf(topics);
      const everyMs = pollMs ?? Math.max(service.pollMs, terms.length * service.gapMs);
      const tasks = terms.flatMap((term): Task[] => {
        const search: Search = (range, request) => service.search(term, range, match, request);
        return [liveTask(term, search, everyMs, backfillDays), searchHistory(term, search, backfillDays)];
      });
      return { tasks };
    },
  };
}

type Search = (range: TimeRange, request: RequestOptions) => Promise<SearchPage>;

function liveTask(term: string, search: Search, everyMs: number, backfillDays: number): Task<SearchCursor> {
  const startedAt = seconds(Date.now());
  // History misses posts that are not indexed yet, so the live search also covers the last few days.
  const floor = startedAt - seconds(Math.min(backfillDays, REREAD_DAYS) * DAY_MS);
  return {
    key: `search ${term}`,
    first: { startedAt, floor, newest: floor, rereadIn: 0 },
    async read({ paging, ...cursor }, request) {
      const now = seconds(Date.now());
      const overlap = cursor.rereadIn === 0 ? REREAD_DAYS * 24 * HOUR : HOUR;
      const range = paging ?? { from: Math.max(cursor.floor, cursor.newest - overlap), to: now + HOUR };
      const page = await search({ from: range.from, to: range.to }, request);
      const events = page.hits.flatMap(({ time, event }) =>
        event ? { ...event, ...(time < cursor.startedAt && { history: true }) } : [],
      );
      if (page.incomplete) {
        return {
          events,
          waitMs: Math.min(everyMs, INCOMPLETE_RETRY_MS),
          condition: running(page.incomplete),
        };
      }
      const newest = Math.min(now, Math.max(paging?.newest ?? cursor.newest, ...timesOf(page)));
      const hits = (paging?.hits ?? 0) + page.hits.length;
      const to = nextEnd(page, range);
      if (to !== undefined) {
        return { events, cursor: { ...cursor, paging: { from: range.from, to, newest, hits } }, waitMs: 0 };
      }
      const rereadIn =
        cursor.rereadIn > 0 ? cursor.rereadIn - 1 : hits < FEW_HITS ? 0 : POLLS_BETWEEN_REREADS;
      return { events, cursor: { ...cursor, newest, rereadIn }, waitMs: everyMs };
    },
  };
}

function searchHistory(term: string, search: Search, days: number): Task {
  return historyTask<number>(term, days, async ({ from, to, position, reached }, request) => {
    const range = { from: seconds(from), to: position ?? seconds(to) };
    const page = await search(range, request);
    const events = page.hits.flatMap(({ event }) => event ?? []);
    if (page.incomplete) return { events, reached, position: range.to, retry: page.incomplete };
    const end = nextEnd(page, range);
    return { events, reached: (end ?? range.from) * 1000, position: end };
  });
}

/**
 * Where the next page ends, if there is one. Narrowing the range gets past a cap on hits. Items share
 * seconds, so the oldest second is read again, unless it filled the whole page.
 */
function nextEnd(page: SearchPage, { from, to }: TimeRange): number | undefined {
  if (!page.more || page.hits.length === 0) return undefined;
  const oldest = Math.min(...timesOf(page));
  const end = oldest < to ? oldest : to - 1;
  return end >= from ? end : undefined;
}

function timesOf({ hits }: SearchPage): number[] {
  return hits.map(({ time }) => time);
}

function seconds(ms: number): number {
  return Math.floor(ms / 1000);
}
