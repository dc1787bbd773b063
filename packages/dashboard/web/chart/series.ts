import type { AlignedData } from 'uplot';
import type { Side } from '../model/counts.js';
import { type Bar, scoredOf } from '../model/bars.js';
import { type Estimates, estimatesOf, valuesOf } from '../model/shares.js';

interface Series {
  shares: { data: AlignedData; top: number };
  volumes: { data: AlignedData; top: number };
  /** Where each line ends, and gets its sign. `height` runs from 0 to 1. */
  ends: { side: Side; time: number; height: number }[];
}

const SHARE_TOPS = [0.2, 0.3, 0.4, 0.6, 0.8];
/** The height of a sign, as a part of the chart's. */
const SIGN_HEIGHT = 0.1;

export function seriesOf(bars: Bar[], edges: number[]): Series {
  const times = timesOf(bars);
  const [positive, negative] = [estimatesOf(bars, 'positive', edges), estimatesOf(bars, 'negative', edges)];
  const top = topOf(valuesOf([...positive, ...negative], 'high'));
  const totals = bars.map((bar) => bar.total);
  const stack = [totals, bars.map((bar) => bar.total - bar.positive), bars.map((bar) => bar.negative)];
  const last = bars.findLastIndex((bar) => scoredOf(bar) > 0);
  return {
    shares: { data: [times, ...withBand(positive), ...withBand(negative)], top },
    volumes: { data: [times, ...stack], top: roundedUp(Math.max(1, ...totals)) },
    ends: last < 0 ? [] : endsAt(times[last]!, positive[last]!.share / top, negative[last]!.share / top),
  };
}

/** Each topic's negative share. */
export function comparedSeriesOf(lines: Bar[][]): Series['shares'] {
  const shares = lines.map((bars) => valuesOf(estimatesOf(bars, 'negative'), 'share'));
  return { data: [timesOf(lines[0]!), ...shares], top: topOf(shares.flat()) };
}

function timesOf(bars: Bar[]): number[] {
  return bars.map(({ from, to }) => (from + to) / 2);
}

function topOf(shares: (number | null | undefined)[]): number {
  const highest = Math.max(...shares.map((share) => share ?? 0));
  return SHARE_TOPS.find((share) => share > highest + 0.02) ?? 1;
}

function withBand(estimates: Estimates): (number | null | undefined)[][] {
  return [valuesOf(estimates, 'high'), valuesOf(estimates, 'low'), valuesOf(estimates, 'share')];
}

/** Signs that would cover each other move apart. */
function endsAt(time: number, positive: number, negative: number): Series['ends'] {
  const overlap = Math.max(0, SIGN_HEIGHT - Math.abs(positive - negative));
  const shift = (positive < negative ? -overlap : overlap) / 2;
  return [
    { side: 'positive', time, height: positive + shift },
    { side: 'negative', time, height: negative - shift },
  ];
}

function roundedUp(count: number): number {
  const unit = Math.max(1, 10 ** Math.floor(Math.log10(count)) / 5);
  return Math.ceil(count / unit) * unit;
}
