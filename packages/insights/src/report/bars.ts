import { DateTime, type DateTimeUnit, Duration } from 'luxon';
import type { Period } from '../changes/series.js';

const MOST_BARS = 64;

export interface BarSize {
  count: number;
  unit: DateTimeUnit;
  /** The calendar unit whose start the bars are counted from. */
  within: DateTimeUnit;
  /** Luxon's format for the axis. */
  label: string;
}

const SIZES: BarSize[] = [
  ...[1, 5, 15].map((count): BarSize => ({ count, unit: 'minute', within: 'hour', label: 'HH:mm' })),
  ...[1, 3, 6].map((count): BarSize => ({ count, unit: 'hour', within: 'day', label: 'd LLL HH:mm' })),
  { count: 1, unit: 'day', within: 'day', label: 'd LLL' },
  { count: 1, unit: 'week', within: 'week', label: 'd LLL yyyy' },
  { count: 1, unit: 'month', within: 'month', label: 'LLL yyyy' },
  ...[1, 10, 200].map((count): BarSize => ({ count, unit: 'year', within: 'year', label: 'yyyy' })),
];

/** Bars by the zone's clocks: few enough to print, and long enough to hold some posts each. */
export function barsFor(
  { from, to }: Period,
  posts: number,
  zone: string,
): { size: BarSize; edges: number[] } {
  const most = Math.min(Math.max(posts / 10, 16), MOST_BARS);
  const lengthOf = ({ count, unit }: BarSize): Duration => Duration.fromObject({ [unit]: count });
  const size = SIZES.find((size) => (to - from) / lengthOf(size).toMillis() <= most) ?? SIZES.at(-1)!;

  const edges = [from];
  let start = DateTime.fromMillis(from, { zone }).startOf(size.within);
  for (; start.toMillis() < to; start = start.plus(lengthOf(size))) {
    if (start.toMillis() > from) edges.push(start.toMillis());
  }
  return { size, edges: [...edges, to] };
}
