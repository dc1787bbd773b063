import type { Page } from './page.js';
import { pack, type Query } from './query.js';

/** A query and how far it has been read. */
export interface Search extends Query {
  /** The newest post of the last finished poll. */
  sinceId?: string;
  /** When that poll began. A search without it has never been polled. */
  polledAt?: number;
  /** A poll that has pages left. They come newest first, so `sinceId` must wait for the last. */
  paging?: Paging;
}

interface Paging {
  /** Valid only with its own query and bounds. Without it, the poll continues below `oldestId`. */
  nextToken: string | undefined;
  bounds: Bounds;
  newestId: string | undefined;
  oldestId: string | undefined;
  beganAt: number;
}

export interface Bounds {
  since_id?: string;
  until_id?: string;
  start_time?: string;
}

export const X_EPOCH_MS = 1_288_834_974_657;
// X searches seven days back. The hour to spare keeps a start time valid while its pages are read.
export const WINDOW_MS = (7 * 24 - 1) * 3_600_000;
// A search ends up to 30 s before the request, and clocks differ.
const OVERLAP_MS = 60_000;
const SPARE_SEARCHES = 3;

/**
 * Fits the searches to the topics. A term that stays keeps its place, and new terms get new searches,
 * so a change neither leaves a gap nor buys a new term's past.
 */
export function plan(searches: Search[], wanted: Query[]): Search[] {
  const isIn = (queries: Query[], filter: string, term: string): boolean =>
    queries.some((query) => query.filter === filter && query.terms.includes(term));
  const kept = searches.flatMap((search) => {
    const terms = search.terms.filter((term) => isIn(wanted, search.filter, term));
    if (terms.length === search.terms.length) return search;
    return terms.length > 0 ? withoutToken({ ...search, terms }) : [];
  });
  const added = wanted.map(({ filter, terms }) => ({
    filter,
    terms: terms.filter((term) => !isIn(kept, filter, term)),
  }));
  return [...kept, ...pack(added)];
}

/** Topics added one by one leave many small searches. Those that were all read since `since` are joined. */
export function merge(searches: Search[], since: number): Search[] {
  const upToDate = searches.filter(({ paging, polledAt = 0 }) => !paging && polledAt >= since);
  if (upToDate.length <= SPARE_SEARCHES) return searches;
  const packed = pack(upToDate);
  if (upToDate.length - packed.length < SPARE_SEARCHES) return searches;
  const polledAt = Math.min(...upToDate.map((search) => search.polledAt!));
  return [
    ...searches.filter((search) => !upToDate.includes(search)),
    ...packed.map((query) => ({ ...query, polledAt })),
  ];
}

export function boundsOf({ paging, sinceId, polledAt }: Search, now: number): Bounds {
  if (paging?.nextToken) return paging.bounds;
  const until = paging?.oldestId ? { until_id: paging.oldestId } : undefined;
  if (sinceId !== undefined) return { since_id: sinceId, ...until };
  if (polledAt === undefined) return {};
  const start = Math.max(Math.min(polledAt, now) - OVERLAP_MS, now - WINDOW_MS);
  // X refuses a start time together with an id, so the time is converted to the id that begins with it.
  if (until) return { since_id: String(BigInt(start - X_EPOCH_MS) << 22n), ...until };
  return { start_time: new Date(start).toISOString().replace(/\.\d+Z$/, 'Z') };
}

export function withoutToken(search: Search): Search {
  return { ...search, paging: search.paging && { ...search.paging, nextToken: undefined } };
}

/** Whether the pages that a poll has left have all aged out of X's week. */
export function isOutOfReach(search: Search, now: number): boolean {
  const { since_id, until_id } = boundsOf(search, now);
  return since_id !== undefined && until_id !== undefined && BigInt(until_id) <= BigInt(since_id);
}

/** The search's state once the hub has the page asked for at `askedAt`. A first poll reads one page. */
export function advance(
  search: Search,
  page: Partial<Pick<Page, 'newestId' | 'oldestId' | 'nextToken'>>,
  askedAt: number,
): Search {
  const { terms, filter, paging } = search;
  const newestId = paging?.newestId ?? page.newestId;
  const beganAt = paging?.beganAt ?? askedAt;
  const { nextToken } = page;
  if (nextToken && nextToken !== paging?.nextToken && search.polledAt !== undefined) {
    const bounds = boundsOf(search, askedAt);
    const oldestId = page.oldestId ?? paging?.oldestId;
    return { ...search, paging: { bounds, nextToken, newestId, oldestId, beganAt } };
  }
  return { terms, filter, sinceId: newestId ?? search.sinceId, polledAt: beganAt };
}
