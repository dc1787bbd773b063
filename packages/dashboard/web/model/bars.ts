import type { Bucket, Post } from '@undertone/contract';
import type { Counts, Side } from './counts.js';
import { DAY, HOUR, MINUTE, SECOND } from './format.js';
import { SENTIMENTS, type Span } from './view.js';

export interface Bar extends Counts, Span {}

export interface Step {
  unit: keyof typeof UNITS;
  count: number;
  ms: number;
}

export const UNITS = { second: SECOND, minute: MINUTE, hour: HOUR, day: DAY };
const STEPS = [
  ...stepsOf('second', [2, 5, 10, 15, 30]),
  ...stepsOf('minute', [1, 2, 5, 10, 15, 30]),
  ...stepsOf('hour', [1, 2, 3, 6, 12]),
  ...stepsOf('day', [1, 2, 7, 14, 30, 100]),
];
const MOST_BARS = 100;
/** Steps under a minute hold few posts each, so they are used only while minutes would give few bars. */
const MOST_SECOND_BARS = 28;

function stepsOf(unit: Step['unit'], counts: number[]): Step[] {
  return counts.map((count) => ({ unit, count, ms: count * UNITS[unit] }));
}

/** The API's finest step is a minute, so bars of seconds need few enough posts to count in the page. */
export function stepFor({ from, to }: Span, fewPosts: boolean): Step {
  const fits = ({ unit, ms }: Step): boolean =>
    unit === 'second' ? fewPosts && (to - from) / ms <= MOST_SECOND_BARS : (to - from) / ms <= MOST_BARS;
  return STEPS.find(fits) ?? STEPS.at(-1)!;
}

export function stepName({ unit, count }: Step): string {
  return count === 1 ? unit : `${count} ${unit}s`;
}

/** Joins buckets on a grid of local time, so that bars keep their edges from one refresh to the next. */
export function barsFromBuckets(buckets: Bucket[], step: Step): Bar[] {
  const bars: Bar[] = [];
  for (const bucket of buckets) {
    const start = new Date(bucket.start);
    const local = start.getTime() - start.getTimezoneOffset() * MINUTE;
    const unitsIn = ((Math.round(local / UNITS[step.unit]) % step.count) + step.count) % step.count;
    const from = start.getTime() - unitsIn * UNITS[step.unit];
    const last = bars.at(-1);
    if (!last || unitsIn === 0) bars.push(emptyBar(from, step));
    // A change of the clocks makes a bar an hour longer or shorter.
    if (last && unitsIn === 0) last.to = from;
    for (const name of [...SENTIMENTS, 'total'] as const) bars.at(-1)![name] += bucket[name];
  }
  return bars;
}

export function barsFromPosts(posts: Post[], span: Span, step: Step): Bar[] {
  const first = Math.floor(span.from / step.ms) * step.ms;
  const length = Math.ceil((span.to - first) / step.ms);
  const bars = Array.from({ length }, (_, index) => emptyBar(first + index * step.ms, step));
  for (const { createdAt, sentiment } of posts) {
    const bar = bars[Math.floor((Date.parse(createdAt) - first) / step.ms)];
    if (!bar) continue;
    bar[sentiment]++;
    bar.total++;
  }
  return bars;
}

function emptyBar(from: number, step: Step): Bar {
  return { from, to: from + step.ms, total: 0, positive: 0, neutral: 0, negative: 0, mixed: 0, unscored: 0 };
}

export function scoredOf({ total, unscored }: Counts): number {
  return total - unscored;
}

export function shareOf(counts: Counts, side: Side): number {
  return counts[side] / Math.max(1, scoredOf(counts));
}
