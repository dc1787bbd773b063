import type { AlignedData } from 'uplot';
import type { Side } from '../model/counts.js';
import { type Bar, scoredOf, sharesOf } from '../model/bars.js';

interface Series {
  shares: { data: AlignedData; top: number };
  volumes: { data: AlignedData; top: number };
  /** Where each line ends, and gets its sign. `height` runs from 0 to 1. */
  ends: { side: Side; time: number; height: number }[];
}

const SHARE_TOPS = [0.2, 0.3, 0.4, 0.6, 0.8];
/** The height of a sign, as a part of the chart's. */
const SIGN_HEIGHT = 0.1;

export function seriesOf(bars: Bar[]): Series {
  const times = bars.map(({ from, to }) => (from + to) / 2);
  const [positive, negative] = [sharesOf(bars, 'positive'), sharesOf(bars, 'negative')];
  const highest = Math.max(...[...positive, ...negative].map((share) => share ?? 0));
  const top = SHARE_TOPS.find((share) => share > highest + 0.02) ?? 1;
  const totals = bars.map((bar) => bar.total);
  const stack = [totals, bars.map((bar) => bar.total - bar.positive), bars.map((bar) => bar.negative)];
  const last = bars.findLastIndex((bar) => scoredOf(bar) > 0);
  return {
    shares: { data: [times, positive, negative], top },
    volumes: { data: [times, ...stack], top: roundedUp(Math.max(1, ...totals)) },
    ends: last < 0 ? [] : endsAt(times[last]!, positive[last]! / top, negative[last]! / top),
  };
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
