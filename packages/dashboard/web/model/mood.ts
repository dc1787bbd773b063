import type { Overview } from '../api/overview.js';
import type { Reasons } from '../api/themes.js';
import { scoredOf, shareOf } from './bars.js';
import { aboutTopic, isGoingOn, type ShownChange, sizeOfChange, timeOfChange } from './changes.js';
import type { Counts, Side } from './counts.js';
import { counted, percent, TIME_FORMATS } from './format.js';
import { describeSearch } from './scope.js';
import { quoted } from './themes.js';
import { RANGES, type View } from './view.js';

export interface Mood {
  /** How people feel. */
  headline: string;
  /** Whether that changed, and why. */
  detail: string;
}

const ENOUGH_POSTS = 10;

export function describeMood(
  { view, summary, before, changes }: Overview & { changes: ShownChange[] },
  reasons?: Reasons,
): Mood {
  if (changes[0]) return describeChange(changes[0], view);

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
  const causes = view.theme ? [] : (reasons?.[side].map(({ label }) => label) ?? []);

  let change = `Of ${counted(scored, 'scored post')}, ${percent(shareOf(summary, 'positive'))} are positive and ${percent(shareOf(summary, 'negative'))} negative.`;
  if (moved) {
    const [was, is] = [before, summary].map((counts) => percent(shareOf(counts, moved)));
    change = `The ${moved} share ${rose ? 'rose' : 'fell'} to ${is}, from ${was} in ${periodBefore(view)}.`;
  } else if (before && scoredOf(before) >= ENOUGH_POSTS) {
    change = `No clear change from ${periodBefore(view)}.`;
  }
  return {
    headline: `The mood${subjectOf(view)} ${leaning(summary, lead)}`,
    detail: change + mention(side, causes),
  };
}

export function periodBefore({ zoom, range }: View): string {
  return `the ${zoom || range === 'all' ? 'period' : RANGES[range].name} before`;
}

function describeChange(change: ShownChange, view: View): Mood {
  const { kind, direction, from, themes, alert } = change;
  const subject = subjectOf({ ...view, topic: change.topic ?? '' });
  const when = isGoingOn(change) ? '' : ` ${dayInWords(from)}`;
  const what =
    kind === 'surge'
      ? `Complaints${subject} ${when ? 'surged' : 'are surging'}`
      : `The mood${subject} ${when ? 'turned' : 'has turned'} for the ${direction}`;
  const labels = themes.map(({ label }) => label);
  const cause = labels.length > 0 && !view.theme ? `, over ${quoted(labels.slice(0, 1))}` : '';
  const news = labels.length > 0 ? labels : (alert?.terms ?? []);
  const posts = themes[0]?.sentiment === 'positive' ? 'praise' : 'complaints';
  return {
    headline: what + when + cause,
    detail:
      `${timeOfChange(change)}: ${sizeOfChange(change).join(', ')}.` +
      (news.length > 0 ? ` New in the ${posts}: ${quoted(news)}.` : ''),
  };
}

function subjectOf(view: View): string {
  const search = view.theme ? ` ${describeSearch(view)}` : view.q.trim() && ' in this search';
  return aboutTopic(view.topic) + search;
}

function dayInWords(time: number): string {
  const [date, now] = [new Date(time), new Date()];
  if (date.toDateString() === now.toDateString()) return 'today';
  return `on ${TIME_FORMATS[date.getFullYear() === now.getFullYear() ? 'day' : 'date'].format(date).replaceAll(' ', '\u00A0')}`;
}

function leaning(counts: Counts, lead: number): string {
  const side = lead < 0 ? 'negative' : 'positive';
  if (Math.abs(lead) < 0.1) return counts.neutral > scoredOf(counts) / 2 ? 'is mostly neutral' : 'is divided';
  return shareOf(counts, side) > 0.5 ? `is mostly ${side}` : `leans ${side}`;
}

/** Large enough to matter, and too large for chance: three standard errors between the two shares. */
export function differs(now: Counts, before: Counts, side: Side): boolean {
  const [n, m] = [scoredOf(now), scoredOf(before)];
  if (m < ENOUGH_POSTS) return false;
  const pooled = (now[side] + before[side]) / (n + m);
  const error = Math.sqrt(pooled * (1 - pooled) * (1 / n + 1 / m));
  return Math.abs(shareOf(now, side) - shareOf(before, side)) >= Math.max(0.03, 3 * error);
}

function mention(side: Side, labels: string[]): string {
  if (labels.length === 0) return '';
  return ` People ${side === 'negative' ? 'complain of' : 'praise'} ${quoted(labels)}.`;
}
