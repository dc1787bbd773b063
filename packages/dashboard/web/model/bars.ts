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

const UNITS = { second: SECOND, minute: MINUTE, hour: HOUR, day: DAY };
const STEPS = [
  ...stepsOf('second', [2, 5, 10, 15, 30]),
  ...stepsOf('minute', [1, 2, 5, 10, 15, 30]),
  ...stepsOf('hour', [1, 2, 3, 6, 12]),
  ...stepsOf('day', [1, 2, 7, 14, 30, 100]),
];
const MOST_BARS = 100;
const LONGEST_LULL_BARS = 12;
/** Steps under a minute hold few posts each, so they are used only while minutes would give few bars. */
const MOST_SECOND_BARS = 28;
/** A share of this many posts is good to a few points, and makes a line that does not jitter. */
const POSTS_PER_SHARE = 400;

function stepsOf(unit: Step['unit'], counts: number[]): Step[] {
  return counts.map((count) => ({ unit, count, ms: count * UNITS[unit] }));
}

/** The API counts by the minute at the finest, so seconds need posts few enough to count here. */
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

/** How many bars on each side lend their posts to a bar's share: none where posts are plenty. */
export function smoothingOf(bars: Bar[]): number {
  const filled = bars.map(scoredOf).filter((scored) => scored > 0);
  const usual = filled.reduce((sum, scored) => sum + scored, 0) / filled.length;
  return usual > 0 ? Math.min(4, Math.floor(Math.sqrt(POSTS_PER_SHARE / usual))) : 0;
}

/**
 * Silence is not a mood, so a bar without scored posts has no share.
 * In a short lull that is undefined, which the line bridges; otherwise null, which breaks it.
 */
export function sharesOf(bars: Bar[], side: Side): (number | null | undefined)[] {
  const reach = smoothingOf(bars);
  return bars.map((bar, index) => {
    if (scoredOf(bar) === 0) return inShortLull(bars, index) ? undefined : null;
    let [part, all] = [0, 0];
    for (let offset = -reach; offset <= reach; offset++) {
      const near = bars[index + offset];
      if (!near) continue;
      const weight = reach + 1 - Math.abs(offset);
      part += weight * near[side];
      all += weight * scoredOf(near);
    }
    return part / all;
  });
}

function inShortLull(bars: Bar[], index: number): boolean {
  const before = bars.findLastIndex((bar, at) => at < index && scoredOf(bar) > 0);
  const after = bars.findIndex((bar, at) => at > index && scoredOf(bar) > 0);
  return before >= 0 && after >= 0 && after - before - 1 <= LONGEST_LULL_BARS;
}
