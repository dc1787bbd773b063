import type { Alert, Bucket, Items, PostPage, StoredSource, Summary } from '@undertone/contract';
import { type Bar, barsFromBuckets, barsFromPosts, type Step, stepFor } from '../model/bars.js';
import { DAY, SECOND } from '../model/format.js';
import { filtersOf, isLive, isoSpan, type Span, spanOf, spanOfSources, type View } from '../model/view.js';
import { get, type Query } from './client.js';

export interface Overview {
  /** What these figures are of: the pickers may have moved on since. */
  view: View;
  span: Span;
  sources: StoredSource[];
  summary: Summary;
  /** The period before, if it has posts. `complete` is false if collecting only began during it. */
  before: (Summary & { complete: boolean }) | null;
  step: Step;
  bars: Bar[];
  /** Posts that are counted, but dated too far from the rest to be drawn. */
  offChart: number;
  alerts: Alert[];
}

const LARGEST_PAGE = 1000;
const SHORTEST_CHART = 20 * SECOND;
/** About 25 years, so that one post with an absurd date does not ask for millions of buckets. */
const LONGEST_CHART = 9000 * DAY;

export async function loadOverview(view: View, signal: AbortSignal): Promise<Overview> {
  const now = Date.now();
  const filters = filtersOf(view, now);
  const picked = spanOf(view, now);
  const earlier = picked && { from: 2 * picked.from - picked.to, to: picked.from };
  const [{ items: sources }, summary, before, { items: alerts }] = await Promise.all([
    get<Items<StoredSource>>('sources', {}, signal),
    get<Summary>('summary', filters, signal),
    // Nothing was posted before 1970, and far enough back there are no valid times.
    earlier && earlier.from > 0 ? get<Summary>('summary', { ...filters, ...isoSpan(earlier) }, signal) : null,
    get<Items<Alert>>('alerts', { ...filters, source: undefined }, signal),
  ]);
  const shown = sources.filter(({ source }) => !view.source || source === view.source);
  const span = picked ?? spanOfSources(shown) ?? { from: now, to: now };
  const widest = drawnSpan(view, span, shown, now);
  const { drawn, total } =
    span.to - span.from > LONGEST_CHART
      ? await filledPart(filters, widest, signal)
      : { drawn: widest, total: summary.total };
  const step = stepFor(drawn, summary.total <= LARGEST_PAGE);
  return {
    view,
    span,
    sources,
    summary,
    before: before?.total ? { ...before, complete: coversMostOf(earlier!, shown) } : null,
    step,
    bars: total > 0 ? await loadBars(filters, drawn, step, signal) : [],
    offChart: Math.max(0, summary.total - total),
    alerts,
  };
}

/** A live chart starts with its first post, so that a new installation's first minute fills it. */
function drawnSpan(view: View, span: Span, sources: StoredSource[], now: number): Span {
  const to = isLive(view) || span.to - span.from > LONGEST_CHART ? Math.min(span.to, now) : span.to;
  const from = Math.max(span.from, to - LONGEST_CHART);
  if (!isLive(view)) return { from: Math.min(from, to - 1), to };
  return { from: Math.min(Math.max(from, firstPostFrom(from, sources)), to - SHORTEST_CHART), to };
}

/** From the first day with posts to the last, so that they are not squeezed into one bar of many years. */
async function filledPart(
  filters: Query,
  span: Span,
  signal: AbortSignal,
): Promise<{ drawn: Span; total: number }> {
  const query = { ...filters, ...isoSpan(span), interval: 'day' };
  const { buckets } = await get<{ buckets: Bucket[] }>('timeseries', query, signal);
  const days = buckets.filter(({ total }) => total > 0).map(({ start }) => Date.parse(start));
  return {
    drawn: { from: days[0] ?? span.from, to: Math.min((days.at(-1) ?? Infinity) + DAY, span.to) },
    total: buckets.reduce((sum, { total }) => sum + total, 0),
  };
}

function coversMostOf({ from, to }: Span, sources: StoredSource[]): boolean {
  return firstPostFrom(from, sources) < from + (to - from) / 10;
}

/** When the first of the sources that were still active at `time` began. */
function firstPostFrom(time: number, sources: StoredSource[]): number {
  const starts = sources.filter(({ to }) => Date.parse(to) >= time).map(({ from }) => Date.parse(from));
  return starts.length > 0 ? Math.min(...starts) : time;
}

async function loadBars(filters: Query, span: Span, step: Step, signal: AbortSignal): Promise<Bar[]> {
  const query = { ...filters, ...isoSpan(span) };
  if (step.unit === 'second') {
    const { items } = await get<PostPage>('posts', { ...query, limit: LARGEST_PAGE }, signal);
    return barsFromPosts(items, span, step);
  }
  const timezone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  const series = { ...query, interval: step.unit, timezone: timezone === 'Etc/Unknown' ? 'UTC' : timezone };
  return barsFromBuckets((await get<{ buckets: Bucket[] }>('timeseries', series, signal)).buckets, step);
}
