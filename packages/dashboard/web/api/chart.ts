import type { PostPage, StoredSource, Timeseries } from '@undertone/contract';
import { type Bar, barsFromBuckets, barsFromPosts, type Step, UNITS } from '../model/bars.js';
import { DAY, SECOND, timeZone } from '../model/format.js';
import { filtersOf, isLive, isoSpan, type Span, spanOf, spanOfSources, type View } from '../model/view.js';
import { get, type Query } from './client.js';

export const LARGEST_PAGE = 1000;
const SHORTEST_CHART = 20 * SECOND;
/** About 25 years, so that one post with an absurd date does not ask for millions of buckets. */
const LONGEST_CHART = 9000 * DAY;

export function sourcesIn(view: View, sources: StoredSource[]): StoredSource[] {
  return sources.filter(({ source }) => !view.source || source === view.source);
}

/** The times to draw. `total` is given where they may leave some matching posts out. */
export async function loadChartSpan(
  view: View,
  stored: StoredSource[],
  now: number,
  signal: AbortSignal,
): Promise<Span & { total?: number }> {
  const sources = sourcesIn(view, stored);
  const filters = filtersOf(view, now);
  const picked = spanOf(view, now);
  const span = picked ?? spanOfSources(sources) ?? { from: now - 1, to: now };

  if (span.to - span.from > LONGEST_CHART) {
    const to = Math.min(span.to, now);
    const recent = { from: Math.min(Math.max(span.from, to - LONGEST_CHART), to - 1), to };
    return filledPart({ ...filters, ...isoSpan(recent), interval: 'day' }, recent, signal);
  }
  // A live chart starts with its first post, so that a new installation's first minute fills it.
  if (isLive(view))
    return {
      from: Math.min(Math.max(span.from, firstPostFrom(span.from, sources)), now - SHORTEST_CHART),
      to: now,
    };
  // Asked for no times, the API's series runs from the first matching post to the last.
  return !picked && (filters.topic || filters.q) ? filledPart(filters, span, signal) : span;
}

/** The span from the first bucket with posts to the last, so that they are not squeezed into one bar. */
async function filledPart(query: Query, span: Span, signal: AbortSignal): Promise<Span & { total: number }> {
  const { buckets, interval } = await get<Timeseries>('timeseries', query, signal);
  const starts = buckets.filter(({ total }) => total > 0).map(({ start }) => Date.parse(start));
  const to = (starts.at(-1) ?? Infinity) + UNITS[interval];
  return {
    from: starts[0] ?? span.from,
    to: starts[0] !== undefined && starts[0] >= span.to ? to : Math.min(to, span.to),
    total: buckets.reduce((sum, { total }) => sum + total, 0),
  };
}

/** When the first of the sources that were still active at `time` began. */
export function firstPostFrom(time: number, sources: StoredSource[]): number {
  const starts = sources.filter(({ to }) => Date.parse(to) >= time).map(({ from }) => Date.parse(from));
  return starts.length > 0 ? Math.min(...starts) : time;
}

export async function loadBars(filters: Query, span: Span, step: Step, signal: AbortSignal): Promise<Bar[]> {
  const query = { ...filters, ...isoSpan(span) };
  if (step.unit === 'second') {
    const { items } = await get<PostPage>('posts', { ...query, limit: LARGEST_PAGE }, signal);
    return barsFromPosts(items, span, step);
  }
  const series = await get<Timeseries>(
    'timeseries',
    { ...query, interval: step.unit, timezone: timeZone() },
    signal,
  );
  return barsFromBuckets(series.buckets, step);
}
