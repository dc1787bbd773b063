import type { Sentiment } from '@undertone/contract';
import { LAST_TIME } from '@undertone/core/time-range';
import type { Query } from '../api/client.js';
import { DAY, HOUR, MINUTE } from './format.js';

export const RANGES = {
  '15m': { ms: 15 * MINUTE, name: '15 minutes' },
  '1h': { ms: HOUR, name: 'hour' },
  '6h': { ms: 6 * HOUR, name: '6 hours' },
  '24h': { ms: DAY, name: '24 hours' },
  '7d': { ms: 7 * DAY, name: '7 days' },
  '30d': { ms: 30 * DAY, name: '30 days' },
};

export const SENTIMENTS: Sentiment[] = ['negative', 'positive', 'neutral', 'mixed', 'unscored'];

/** The feed's orders, other than newest first. */
export const SORTS = { negative: 'Most negative', positive: 'Most positive', likes: 'Most liked' };

export interface Span {
  from: number;
  to: number;
}

/** All that the URL keeps. An empty string means "any". */
export interface View {
  topic: string;
  source: string;
  range: keyof typeof RANGES | 'all';
  /** Fixed times, which take the place of the range until the zoom is undone. */
  zoom: Span | null;
  q: string;
  /** The label of the theme whose search `q` is, and the search from which that theme was picked. */
  theme: string;
  within: string;
  /** This narrows only the feed and the export, since shares of one sentiment would say nothing. */
  sentiment: Sentiment | '';
  sort: keyof typeof SORTS | '';
}

export type ChangeView = (change: Partial<View>) => void;

const DEFAULT_RANGE = '7d';

export function parseView(search: string): View {
  const params = new URLSearchParams(search);
  const text = (name: string): string => params.get(name) ?? '';
  const range = text('range');
  const [from, to] = [Date.parse(text('from')), Date.parse(text('to'))];
  return {
    topic: text('topic'),
    source: text('source'),
    range: range === 'all' || Object.hasOwn(RANGES, range) ? (range as View['range']) : DEFAULT_RANGE,
    zoom: from < to ? { from, to } : null,
    q: text('q'),
    theme: text('theme'),
    within: text('within'),
    sentiment: SENTIMENTS.find((sentiment) => sentiment === text('sentiment')) ?? '',
    sort: Object.hasOwn(SORTS, text('sort')) ? (text('sort') as View['sort']) : '',
  };
}

export function searchOf({ zoom, range, ...rest }: View): string {
  const fields = { ...rest, range: range === DEFAULT_RANGE ? '' : range, ...(zoom && isoSpan(zoom)) };
  return new URLSearchParams(Object.entries(fields).filter(([, value]) => value)).toString();
}

/** Whether the view moves along with the clock. */
export function isLive(view: View): boolean {
  return view.zoom === null && view.range !== 'all';
}

/** Null for all time. A live span ends with the current minute: whole minutes are the quickest to count. */
export function spanOf({ zoom, range }: View, now: number): Span | null {
  if (zoom || range === 'all') return zoom;
  const to = (Math.floor(now / MINUTE) + 1) * MINUTE;
  return { from: to - RANGES[range].ms, to };
}

/** The span that holds every one of their posts. */
export function spanOfSources(sources: { from: string; to: string }[]): Span | null {
  if (sources.length === 0) return null;
  const from = Math.min(...sources.map((source) => Date.parse(source.from)));
  const to = Math.max(...sources.map((source) => Date.parse(source.to)));
  return {
    from: Math.floor(from / MINUTE) * MINUTE,
    to: Math.min((Math.floor(to / MINUTE) + 1) * MINUTE, LAST_TIME),
  };
}

export function isoSpan({ from, to }: Span): { from: string; to: string } {
  return { from: new Date(from).toISOString(), to: new Date(to).toISOString() };
}

export function filtersOf(view: View, now = Date.now()): Query {
  const span = spanOf(view, now);
  return { topic: view.topic, source: view.source, q: view.q.trim(), ...(span && isoSpan(span)) };
}

export function feedFiltersOf(view: View): Query {
  return { ...filtersOf(view), sentiment: view.sentiment };
}

/** The search that finds the posts with this term. */
export function phrase(term: string): string {
  return `"${term.replaceAll('"', ' ')}"`;
}
