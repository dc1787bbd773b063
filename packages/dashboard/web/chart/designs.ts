import uPlot from 'uplot';
import { compact, DAY, MINUTE, percent, TIME_FORMATS } from '../model/format.js';

/** Gives the value of one of the style sheet's custom properties. */
type Token = (name: string) => string;
export type Design = (token: Token) => Omit<uPlot.Options, 'width' | 'height'>;

/** Each topic's line has its own dashes as well as its own colour. */
export const DASHES = [[], [7, 3], [2, 3], [10, 3, 2, 3], [4, 4], [14, 4]];

/** Series, for the positive and then the negative: the top of the band, its bottom, and the share. */
export const shareDesign: Design = (token) => ({
  ...frame(token, 8),
  axes: [{ show: false }, shareAxis(token)],
  series: [
    {},
    bandEdge(),
    bandEdge(),
    line(token('positive')),
    bandEdge(),
    bandEdge(),
    line(token('negative')),
  ],
  bands: [
    { series: [1, 2], fill: `${token('positive')}1f` },
    { series: [4, 5], fill: `${token('negative')}29` },
  ],
});

/** Series: one share for each topic. */
export function comparisonDesign(topics: number): Design {
  return (token) => ({
    ...frame(token, 0),
    axes: [timeAxis(token), shareAxis(token)],
    series: [
      {},
      ...DASHES.slice(0, topics).map((dashes, index) => ({
        ...line(token(`topic-${index}`)),
        width: 2,
        dash: dashes.map((length) => length * devicePixelRatio),
      })),
    ],
  });
}

/** Series, each drawn over the one before to make a stack: all posts, all but the positive, the negative. */
export const volumeDesign: Design = (token) => ({
  ...frame(token, 0),
  axes: [timeAxis(token), valueAxis(token, compact, (top) => top)],
  series: [{}, bars(token('positive-soft')), bars(token('neutral')), bars(token('negative'))],
});

function frame(token: Token, paddingBelow: number): Omit<ReturnType<Design>, 'series'> {
  return {
    ms: 1,
    padding: [8, parseInt(token('plot-right')), paddingBelow, 0],
    legend: { show: false },
    // The timeline has one cursor across both charts, which also works by touch and keyboard.
    cursor: { show: false },
    scales: { x: { time: true, auto: false }, y: { auto: false } },
  };
}

function line(stroke: string): uPlot.Series {
  const points = { show: false, filter: lonePoints, size: 7, fill: stroke };
  return { stroke, width: 2.25, paths: uPlot.paths.spline!(), points };
}

/** A value with a gap on both sides has no line to show it. */
function lonePoints({ data }: uPlot, series: number): number[] {
  const values = [...data[series]!];
  const gapAt = (index: number): boolean => index < 0 || index >= values.length || values[index] === null;
  return [...values.keys()].filter((index) => !gapAt(index) && gapAt(index - 1) && gapAt(index + 1));
}

function bandEdge(): uPlot.Series {
  return { stroke: 'transparent', paths: uPlot.paths.spline!(), points: { show: false } };
}

function shareAxis(token: Token): uPlot.Axis {
  return valueAxis(token, percent, (top) => (top > 0.4 ? 0.2 : 0.1));
}

function bars(fill: string): uPlot.Series {
  return { fill, width: 0, points: { show: false }, paths: uPlot.paths.bars!({ size: [0.74, 30] }) };
}

function axis(token: Token): uPlot.Axis {
  // uPlot scales only whole font sizes for dense screens.
  return { stroke: token('muted'), font: `12px ${token('font')}`, ticks: { show: false } };
}

function valueAxis(
  token: Token,
  format: (value: number) => string,
  stepFor: (top: number) => number,
): uPlot.Axis {
  return {
    ...axis(token),
    size: parseInt(token('plot-left')),
    gap: 8,
    grid: { stroke: token('line'), width: 1 },
    splits: (_plot, _axis, _bottom, top) =>
      Array.from({ length: Math.floor(top / stepFor(top) + 0.001) + 1 }, (_, index) => index * stepFor(top)),
    values: (_plot, splits) => splits.map(format),
  };
}

function timeAxis(token: Token): uPlot.Axis {
  return {
    ...axis(token),
    size: parseInt(token('plot-bottom')),
    gap: 8,
    space: 86,
    grid: { show: false },
    // A label at the right edge would be cut off.
    values: (plot, times, _axis, _space, stepMs) =>
      times.map((time) => {
        const fits = plot.valToPos(time, 'x') < plot.bbox.width / uPlot.pxRatio - 24;
        return fits ? timeFormat(time, stepMs).format(time) : null;
      }),
  };
}

function timeFormat(time: number, stepMs: number): Intl.DateTimeFormat {
  if (stepMs < MINUTE) return TIME_FORMATS.second;
  if (stepMs >= 28 * DAY) return TIME_FORMATS.month;
  const midnight = new Date(time).setHours(0, 0, 0, 0) === time;
  if (!midnight && stepMs < DAY) return TIME_FORMATS.minute;
  return new Date(time).getFullYear() === new Date().getFullYear() ? TIME_FORMATS.day : TIME_FORMATS.date;
}
