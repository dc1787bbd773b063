import type { SourceSwitch, StoredSource, Summary } from '@undertone/contract';
import { type Bar, type Step, stepFor } from '../model/bars.js';
import { filtersOf, isoSpan, type Span, spanOf, spanOfSources, type View } from '../model/view.js';
import { firstPostFrom, LARGEST_PAGE, loadBars, loadChartSpan, sourcesIn } from './chart.js';
import { get } from './client.js';
import { loadSources } from './sources.js';

export interface Overview {
  /** The view that these figures were loaded for. The pickers may have changed since. */
  view: View;
  span: Span;
  sources: StoredSource[];
  available: SourceSwitch[];
  summary: Summary;
  /** How many of the counted posts are made up. */
  samples: number;
  /** The period before, if it has posts. `complete` is false if collecting only began during it. */
  before: (Summary & { complete: boolean }) | null;
  step: Step;
  bars: Bar[];
  /** Posts that are counted, but dated too far from the rest to be drawn. */
  offChart: number;
}

export async function loadOverview(view: View, signal: AbortSignal): Promise<Overview> {
  const now = Date.now();
  const filters = filtersOf(view, now);
  const picked = spanOf(view, now);
  const earlier = picked && { from: 2 * picked.from - picked.to, to: picked.from };
  const [{ items: sources, available }, summary, before] = await Promise.all([
    loadSources(signal),
    get<Summary>('summary', filters, signal),
    // Nothing was posted before 1970, and far enough back there are no valid times.
    earlier && earlier.from > 0 ? get<Summary>('summary', { ...filters, ...isoSpan(earlier) }, signal) : null,
  ]);
  const shown = sourcesIn(view, sources);
  const { total = summary.total, ...drawn } = await loadChartSpan(view, sources, now, signal);
  const sample = shown.find(({ source }) => available.some(({ name, sample }) => sample && name === source));
  const step = stepFor(drawn, summary.total <= LARGEST_PAGE);
  return {
    view,
    span: picked ?? spanOfSources(shown) ?? drawn,
    sources,
    available,
    summary,
    samples: sample
      ? (await get<Summary>('summary', { ...filters, source: sample.source }, signal)).total
      : 0,
    before: before?.total ? { ...before, complete: coversMostOf(earlier!, shown) } : null,
    step,
    bars: total > 0 ? await loadBars(filters, drawn, step, signal) : [],
    offChart: Math.max(0, summary.total - total),
  };
}

function coversMostOf({ from, to }: Span, sources: StoredSource[]): boolean {
  return firstPostFrom(from, sources) < from + (to - from) / 10;
}
