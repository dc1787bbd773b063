import type { Alert, Terms } from '@undertone/contract';
import type { Overview } from '../api/overview.js';
import type { Counts, Side } from './counts.js';
import { scoredOf, shareOf } from './bars.js';
import { counted, isolated, moment, percent } from './format.js';
import { RANGES, type View } from './view.js';

export interface Mood {
  /** How people feel. */
  headline: string;
  /** Whether that changed, and why. */
  detail: string;
}

const ENOUGH_POSTS = 10;
const LIST = new Intl.ListFormat('en-GB');

export function describeMood({ view, summary, before, alerts }: Overview, terms?: Terms): Mood {
  // An alert is about all sources and about now, so it cannot speak for one source or for the past.
  const alert = !view.zoom && !view.source && alerts.find(({ state }) => state === 'firing');
  if (alert) return describeAlert(alert);

  const scored = scoredOf(summary);
  if (scored < ENOUGH_POSTS) {
    return {
      headline: 'Too few posts to tell the mood',
      detail: `It takes ${ENOUGH_POSTS} scored posts, and there ${scored === 1 ? 'is' : 'are'} ${scored}.`,
    };
  }
  const lead = shareOf(summary, 'positive') - shareOf(summary, 'negative');
  const moved = before && (['negative', 'positive'] as const).find((side) => differs(summary, before, side));
  const rose = moved && shareOf(summary, moved) > shareOf(before, moved);
  const side = rose ? moved : lead < 0 ? 'negative' : 'positive';
  const words = terms?.items.filter((item) => item.sentiment === side && item[side] > 1) ?? [];
  const strongest = (side === 'positive' ? words.toReversed() : words).map(({ term }) => term);

  let change = `Of ${counted(scored, 'scored post')}, ${percent(shareOf(summary, 'positive'))} are positive and ${percent(shareOf(summary, 'negative'))} negative.`;
  if (moved) {
    const [was, is] = [before, summary].map((counts) => percent(shareOf(counts, moved)));
    change = `The ${moved} share ${rose ? 'rose' : 'fell'} to ${is}, from ${was} in ${periodBefore(view)}.`;
  } else if (before && scoredOf(before) >= ENOUGH_POSTS) {
    change = `No clear change from ${periodBefore(view)}.`;
  }
  return {
    headline: `The mood${view.topic && ` about ${isolated(view.topic)}`} ${leaning(summary, lead)}`,
    detail: change + mention(side, strongest),
  };
}

export function periodBefore({ zoom, range }: View): string {
  return `the ${zoom || range === 'all' ? 'period' : RANGES[range].name} before`;
}

function describeAlert({ topic, firedAt, recent, baseline, terms }: Alert): Mood {
  const rise = `By ${moment(firedAt)}, negative posts had risen from ${percent(baseline.share)} to ${percent(recent.share)}.`;
  return {
    headline: `The mood about ${isolated(topic)} has turned for the worse`,
    detail: rise + mention('negative', terms),
  };
}

function leaning(counts: Counts, lead: number): string {
  const side = lead < 0 ? 'negative' : 'positive';
  if (Math.abs(lead) < 0.1) return counts.neutral > scoredOf(counts) / 2 ? 'is mostly neutral' : 'is divided';
  return shareOf(counts, side) > 0.5 ? `is mostly ${side}` : `leans ${side}`;
}

/** Large enough to matter, and too large for chance: three standard errors between the two shares. */
function differs(now: Counts, before: Counts, side: Side): boolean {
  const [n, m] = [scoredOf(now), scoredOf(before)];
  if (m < ENOUGH_POSTS) return false;
  const pooled = (now[side] + before[side]) / (n + m);
  const error = Math.sqrt(pooled * (1 - pooled) * (1 / n + 1 / m));
  return Math.abs(shareOf(now, side) - shareOf(before, side)) >= Math.max(0.03, 3 * error);
}

function mention(side: Side, terms: string[]): string {
  const quoted = terms.slice(0, 3).map((term) => `“${isolated(term)}”`);
  return quoted.length > 0
    ? ` ${side === 'negative' ? 'Complaints mention' : 'Praise mentions'} ${LIST.format(quoted)}.`
    : '';
}
