import type { HistoryStatus } from '@undertone/store';
import { running, type SourceEvent } from '../source.js';
import type { RequestOptions } from './fetcher.js';
import type { Task } from './task.js';

export const DAY_MS = 86_400_000;
const RETRY_MS = 5000;

/** History is read from `to` back to `from`. Everything from `reached` on has been handed to the hub. */
export interface HistoryCursor<Position> {
  from: number;
  to: number;
  reached: number;
  /** The source's own note of where the next page starts. */
  position?: Position | undefined;
  /** Why reading ended before it reached `from`. */
  stopped?: string | undefined;
}

export interface HistoryPage<Position> {
  events: SourceEvent[];
  /** The time of the page's oldest item. */
  reached: number;
  /** Left out when there is nothing older. */
  position?: Position | undefined;
  stopped?: string | undefined;
  /** Why the same page must be asked for again. */
  retry?: string;
}

export type ReadHistory<Position> = (
  cursor: HistoryCursor<Position>,
  request: RequestOptions,
) => Promise<HistoryPage<Position>>;

/** Reads a term's past once. Its cursor stays for as long as a topic has the term. */
export function historyTask<Position>(
  term: string,
  days: number,
  readPage: ReadHistory<Position>,
): Task<HistoryCursor<Position>> {
  const now = Date.now();
  return {
    key: `history ${term}`,
    first: { from: now - days * DAY_MS, to: now, reached: now },
    background: true,
    progress: (cursor) => (cursor.from < cursor.to ? progressOf(cursor) : undefined),
    async read(cursor, request) {
      const { from, to } = cursor;
      if (cursor.reached <= from || cursor.stopped) return { waitMs: Infinity };
      const { events, position, stopped, retry, ...page } = await readPage(cursor, request);
      const more = position !== undefined || stopped !== undefined;
      // Other items may share the last item's time, so only the source can say that `from` is reached.
      const reached = more ? Math.min(cursor.reached, Math.max(page.reached, from + 1)) : from;
      return {
        events: events
          .filter(({ createdAt }) => Date.parse(createdAt) >= from)
          .map((event) => ({ ...event, history: true })),
        cursor: { from, to, reached, position, stopped },
        waitMs: retry ? RETRY_MS : 0,
        condition: running(retry),
      };
    },
  };
}

function progressOf({ from, to, reached, stopped }: HistoryCursor<unknown>): HistoryStatus {
  const done = reached <= from;
  return {
    state: stopped ? 'stopped' : done ? 'done' : 'reading',
    progress: done ? 1 : (to - reached) / (to - from),
    since: reached < to ? new Date(reached).toISOString() : null,
    reason: stopped ?? null,
  };
}

/** The progress of a whole source, which reaches back as far as its shortest task. */
export function combineProgress(parts: HistoryStatus[]): HistoryStatus | undefined {
  if (parts.length === 0) return undefined;
  const inState = (wanted: string): HistoryStatus | undefined => parts.find(({ state }) => state === wanted);
  return {
    state: (inState('reading') ?? inState('stopped'))?.state ?? 'done',
    progress: Math.floor((100 * parts.reduce((sum, { progress }) => sum + progress, 0)) / parts.length) / 100,
    since:
      parts
        .flatMap(({ since }) => since ?? [])
        .sort()
        .at(-1) ?? null,
    reason: parts.find(({ reason }) => reason)?.reason ?? null,
  };
}
