import { type Bar, scoredOf } from './bars.js';
import type { Side } from './counts.js';

/** A share, and the range in which the true one lies 9 times in 10. */
export interface Estimate {
  share: number;
  low: number;
  high: number;
}

/** An estimate for each bar. A short lull is undefined, which the line bridges. A longer one is null. */
export type Estimates = (Estimate | null | undefined)[];

const Z = 1.645;
const LONGEST_LULL_BARS = 12;
/** With more posts than this in a bar, its share is steady enough to stand alone. */
const PLENTY_OF_POSTS = 200;

/** How many bars on each side are averaged into a bar's share. None where posts are plentiful. */
export function smoothingOf(bars: Bar[]): number {
  const usual = bars.reduce((sum, bar) => sum + scoredOf(bar), 0) / bars.length;
  if (!usual) return 0;
  return Math.min(Math.ceil(bars.length / 6), Math.floor(Math.sqrt(PLENTY_OF_POSTS / usual)));
}

/** Smoothing stops at `edges`, where changes begin and end, or a bad hour would darken its whole day. */
export function estimatesOf(bars: Bar[], side: Side, edges: number[] = []): Estimates {
  const reach = smoothingOf(bars);
  const parts = bars.map(({ from, to }) => edges.filter((edge) => edge <= (from + to) / 2).length);
  return bars.map((bar, index) => {
    if (scoredOf(bar) === 0)
      return inShortLull(bars, index, Math.max(LONGEST_LULL_BARS, 2 * reach)) ? undefined : null;
    let [part, all, squares] = [0, 0, 0];
    for (let offset = -reach; offset <= reach; offset++) {
      const near = bars[index + offset];
      if (!near || parts[index + offset] !== parts[index]) continue;
      const weight = reach + 1 - Math.abs(offset);
      part += weight * near[side];
      all += weight * scoredOf(near);
      squares += weight ** 2 * scoredOf(near);
    }
    return wilson(part / all, all ** 2 / squares);
  });
}

/** Wilson's interval, which stays between 0 and 1 for a handful of posts. */
function wilson(share: number, posts: number): Estimate {
  const pull = Z ** 2 / posts;
  const middle = (share + pull / 2) / (1 + pull);
  const margin = Math.sqrt(pull * share * (1 - share) + pull ** 2 / 4) / (1 + pull);
  return {
    share,
    low: Math.max(0, Math.min(share, middle - margin)),
    high: Math.min(1, Math.max(share, middle + margin)),
  };
}

function inShortLull(bars: Bar[], index: number, longest: number): boolean {
  const before = bars.findLastIndex((bar, at) => at < index && scoredOf(bar) > 0);
  const after = bars.findIndex((bar, at) => at > index && scoredOf(bar) > 0);
  return before >= 0 && after >= 0 && after - before - 1 <= longest;
}

export function valuesOf(estimates: Estimates, field: keyof Estimate): (number | null | undefined)[] {
  return estimates.map((estimate) => estimate && estimate[field]);
}
