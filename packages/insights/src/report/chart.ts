import type { Summary } from '@undertone/contract';
import { DateTime } from 'luxon';
import { type Markup, markup } from './html.js';
import type { Report } from './read.js';

const WIDTH = 720;
const LEFT = 44;
const RIGHT = WIDTH - 4;
const SHARES = { top: 40, bottom: 150 };
const POSTS = { top: 196, bottom: 276 };
const MOST_LABELS = 8;
/** Of a 90% interval. */
const Z = 1.645;

type Panel = typeof SHARES;

/** The negative share above and the number of posts below, with the changes shaded and numbered. */
export function chart({ bars, edges, barSize, changes, timezone }: Report): Markup {
  const [from, to] = [edges[0]!, edges.at(-1)!];
  const x = (time: number): number =>
    round(LEFT + ((Math.min(Math.max(time, from), to) - from) / (to - from)) * (RIGHT - LEFT));
  const most = niceCeiling(Math.max(...bars.map((bar) => bar.total)));

  let numberAt = -Infinity;
  const shades = changes.map((change, index) => {
    const [left, right] = [x(Date.parse(change.from)), x(Date.parse(change.to))];
    // Topics can change at the same time, and their numbers must not cover each other.
    numberAt = Math.max(left + Math.min((right - left) / 2, 6), numberAt + 12);
    return markup`<rect class="shade ${change.direction}" x="${left}" y="${SHARES.top}"
        width="${round(Math.max(right - left, 2))}" height="${POSTS.bottom - SHARES.top}"/>
      <text class="number ${change.direction}" x="${round(numberAt)}" y="${SHARES.top - 5}">${index + 1}</text>`;
  });
  const columns = bars.map((bar, index) => {
    const [left, right] = [x(edges[index]!), x(edges[index + 1]!)];
    return [shareMark(bar, round((left + right) / 2)), stack(bar, left, right, most)];
  });
  const labels = labelledEdges(edges, barSize, timezone).map(
    ({ time, label }) =>
      x(time) < RIGHT - 30 &&
      markup`<path class="tick" d="M${x(time)} ${POSTS.bottom}v4"/>
        <text class="time" x="${x(time)}" y="${POSTS.bottom + 17}">${label}</text>`,
  );

  return markup`<svg viewBox="0 0 ${WIDTH} ${POSTS.bottom + 24}" role="img"
      aria-label="The negative share and the number of posts over time">
    ${shades}
    <text class="title" x="0" y="14">Negative share</text>
    ${[0, 0.5, 1].map((share) => gridLine(SHARES, share, `${share * 100}%`))}
    <text class="title" x="0" y="${POSTS.top - 12}">Posts</text>
    ${[0, 1].map((part) => gridLine(POSTS, part, (part * most).toLocaleString('en', { notation: 'compact' })))}
    ${columns}${labels}
  </svg>`;
}

/** Bars that last a few hours are labelled only at midnight, if the chart spans enough days. */
function labelledEdges(
  edges: number[],
  size: Report['barSize'],
  zone: string,
): { time: number; label: string }[] {
  const times = edges.slice(1, -1).map((time) => DateTime.fromMillis(time, { zone, locale: 'en' }));
  const midnights = times.filter((time) => time.hour === 0);
  const byDay = size.unit === 'hour' && midnights.length >= 3;
  const chosen = byDay ? midnights : times;
  const every = Math.ceil(chosen.length / MOST_LABELS);
  return chosen
    .filter((_, index) => index % every === 0)
    .map((time) => ({ time: time.toMillis(), label: time.toFormat(byDay ? 'ccc d LLL' : size.label) }));
}

/** A dot, on a line that spans Wilson's interval. */
function shareMark({ total, unscored, negative }: Summary, x: number): Markup | false {
  const scored = total - unscored;
  if (scored === 0) return false;
  const middle = (negative + Z ** 2 / 2) / (scored + Z ** 2);
  const reach = (Z * Math.sqrt((negative * (scored - negative)) / scored + Z ** 2 / 4)) / (scored + Z ** 2);
  return markup`<path class="range" d="M${x} ${y(SHARES, middle - reach)}V${y(SHARES, middle + reach)}"/>
    <circle class="negative" cx="${x}" cy="${y(SHARES, negative / scored)}" r="${scored < 10 ? 1.5 : 3}"/>`;
}

function stack({ total, negative, positive }: Summary, left: number, right: number, most: number): Markup[] {
  const levels = [0, negative, total - positive, total].map((posts) => y(POSTS, posts / most));
  const gap = Math.min(1, (right - left) / 4);
  return ['negative', 'neutral', 'positive'].map(
    (name, index) => markup`<rect class="${name}" x="${round(left + gap)}" y="${levels[index + 1]}"
      width="${round(right - left - 2 * gap)}" height="${round(levels[index]! - levels[index + 1]!)}"/>`,
  );
}

function gridLine(panel: Panel, part: number, label: string): Markup {
  return markup`<path class="grid" d="M${LEFT} ${y(panel, part)}H${RIGHT}"/>
    <text class="value" x="${LEFT - 6}" y="${y(panel, part) + 4}">${label}</text>`;
}

function y({ top, bottom }: Panel, part: number): number {
  return round(bottom - part * (bottom - top));
}

function niceCeiling(count: number): number {
  const step = 10 ** Math.max(Math.floor(Math.log10(count / 3)), 0);
  return Math.max(Math.ceil(count / step), 1) * step;
}

function round(value: number): number {
  return Math.round(value * 10) / 10;
}
