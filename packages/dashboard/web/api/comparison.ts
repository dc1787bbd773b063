import type { Comparison, Items } from '@undertone/contract';
import { type Bar, stepFor } from '../model/bars.js';
import { filtersOf, type View } from '../model/view.js';
import { loadBars, loadChartSpan } from './chart.js';
import { get } from './client.js';
import { loadSources } from './sources.js';

export interface ComparedTopics {
  /** The topics that have posts, most mentioned first. */
  items: Comparison[];
  /** The lines of the first few topics, in the same order and over the same times. */
  lines: Bar[][];
}

/** More lines than this cannot be told apart. */
const MOST_LINES = 6;

export async function loadComparison(given: View, signal: AbortSignal): Promise<ComparedTopics> {
  const view = { ...given, topic: '' };
  const now = Date.now();
  const filters = filtersOf(view, now);
  const all = await get<Items<Comparison>>('compare', filters, signal);
  const items = all.items.filter(({ total }) => total > 0);
  if (items.length < 2) return { items, lines: [] };

  const { items: sources } = await loadSources(signal);
  const topics = items.slice(0, MOST_LINES).map(({ topic }) => topic);
  const spans = await Promise.all(
    topics.map((topic) => loadChartSpan({ ...view, topic }, sources, now, signal)),
  );
  const span = {
    from: Math.min(...spans.map(({ from }) => from)),
    to: Math.max(...spans.map(({ to }) => to)),
  };
  const step = stepFor(span, false);
  const lines = await Promise.all(topics.map((topic) => loadBars({ ...filters, topic }, span, step, signal)));
  return { items, lines };
}
