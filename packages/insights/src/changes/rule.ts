import { contrast } from '../contrast.js';
import { Baseline, BASELINE_MS, LEAST_BASELINE_POSTS } from './baseline.js';
import { moodByModel, moodBySource, surgeBySource } from './like-for-like.js';
import {
  type Counts,
  DAY_MS,
  HOUR_MS,
  MINUTE_MS,
  type Period,
  type Series,
  shareOf,
  SLOT_MS,
} from './series.js';

export interface Window {
  ms: number;
  /** How clear a difference must be against chance alone, and against the baseline's own variation. */
  z: number;
  widenedZ: number;
}

/** A short window is looked at more often, so it needs a higher z. Chosen with `npm run bench:alerts`. */
export const WINDOWS: Window[] = [
  { ms: SLOT_MS, z: 4.7, widenedZ: 4.7 },
  { ms: HOUR_MS, z: 4.6, widenedZ: 4.6 },
  { ms: 4 * HOUR_MS, z: 4.4, widenedZ: 4.1 },
  { ms: 12 * HOUR_MS, z: 4.1, widenedZ: 3.6 },
  { ms: DAY_MS, z: 4, widenedZ: 3.4 },
];

/** The last minutes of the shortest window are also tested alone, or its calm start would delay an alert. */
const SUDDEN: Window = { ms: 10 * MINUTE_MS, z: 4.3, widenedZ: 4.3 };

/** More posts than two authors can supply, since each counts at most three times. */
export const LEAST_POSTS = 7;
/** The least that the negative share must move. */
export const LEAST_SHIFT = 0.1;
export const SURGE_RATIO = 3;
/** How far back the rule reads: the baseline, a day's window and the margin between the two. */
export const HISTORY_MS = BASELINE_MS + 2 * DAY_MS;

/** The baseline ends up to this long before the window, since an incident may have begun earlier. */
const LONGEST_MARGIN_MS = 6 * HOUR_MS;
const WEEK_MS = 7 * DAY_MS;

export type Kind = 'mood' | 'surge';
export type Direction = 'worse' | 'better';

/** A window that differs from its baseline. */
export interface Finding extends Period {
  kind: Kind;
  direction: Direction;
  recent: Counts;
  baseline: Baseline;
}

/** The part of the past that says what is usual. */
export interface Past {
  since: number;
  skipped: Period[];
}

/** The rule: whether the window that ends at `now` is a change. */
export function testWindow(series: Series, window: Window, now: number, past: Past): Finding | undefined {
  const from = now - window.ms;
  const recent = series.count(from, now);
  if (recent.total < LEAST_POSTS) return undefined;

  let baseline = baselineBefore(series, from - Math.min(window.ms, LONGEST_MARGIN_MS), past);
  if (baseline.counts.total < LEAST_BASELINE_POSTS) baseline = baselineBefore(series, from, past);
  if (baseline.counts.total < LEAST_BASELINE_POSTS) return undefined;
  // A long window cannot be judged until the baseline shows how such windows vary.
  if (window.ms > SLOT_MS && baseline.to - baseline.from < 2 * window.ms) return undefined;

  const surge: Finding = { kind: 'surge', direction: 'worse', from, to: now, recent, baseline };
  if (isSurge(surge, window)) return surge;
  const direction = shareOf(recent) > shareOf(baseline.counts) ? 'worse' : 'better';
  const turn: Finding = { ...surge, kind: 'mood', direction };
  if (isTurn(turn, window, turn)) return turn;
  if (window.ms > SLOT_MS || direction === 'better') return undefined;
  return isTurn(turn, SUDDEN, { from: now - SUDDEN.ms, to: now }) ? turn : undefined;
}

function baselineBefore(series: Series, to: number, { since, skipped }: Past): Baseline {
  return new Baseline(series, { from: Math.max(since, to - BASELINE_MS), to }, skipped);
}

export function signOf(direction: Direction): number {
  return direction === 'worse' ? 1 : -1;
}

/** The z of the difference between two negative shares; above zero if the first is higher. */
export function shareContrast(one: Counts, other: Counts): number {
  return contrast(one.negative, one.total, other.negative, other.total);
}

function isTurn(finding: Finding, window: Window, tested: Period): boolean {
  const { recent, baseline, direction } = finding;
  const windowMs = finding.to - finding.from;
  const sign = signOf(direction);
  const overall = shareOf(baseline.counts);
  // A share that is ordinary at other hours is not a change. This check also saves the work below.
  if (sign * (shareOf(recent) - overall) < LEAST_SHIFT / 2) return false;
  if (sign * shareContrast(recent, baseline.counts) < window.z / 2) return false;

  const usual = baseline.knowsTimeOfDay(finding) ? baseline.usualShare(finding) : driftedShare(finding);
  let dispersion: number | undefined;
  const differs = ([counts, before]: [Counts, Counts]): boolean => {
    const share = Math.min(Math.max(shareOf(before) + usual - overall, 0), 1);
    const z = sign * shareContrast(counts, { total: before.total, negative: before.total * share });
    return (
      (direction === 'worse' ? counts.negative : counts.total - counts.negative) >= LEAST_POSTS &&
      sign * (shareOf(counts) - share) >= LEAST_SHIFT &&
      z >= window.z &&
      z >= window.widenedZ * Math.sqrt((dispersion ??= baseline.shareDispersion(windowMs)))
    );
  };
  const halfway = (shareOf(recent) + usual) / 2;
  return (
    differs([baseline.series.count(tested.from, tested.to), baseline.counts]) &&
    differs(moodBySource(tested, baseline)) &&
    differs(moodByModel(tested, baseline, sign)) &&
    !isWeekly(finding, (then) => then.total >= recent.total / 3 && sign * (shareOf(then) - halfway) >= 0)
  );
}

/** While a topic's daily swing is unknown: the share that such a swing could have reached by now. */
function driftedShare({ from, to, baseline, direction }: Finding): number {
  const sign = signOf(direction);
  const overall = shareOf(baseline.counts);
  const lately = baseline.latestShare(Math.max(to - from, HOUR_MS));
  const drift = to - from > SLOT_MS ? Math.min(0.1, (0.05 * (to - from)) / HOUR_MS) : 0;
  return overall + sign * (Math.max(0, sign * (lately - overall)) + drift);
}

function isSurge(finding: Finding, window: Window): boolean {
  const { recent, baseline } = finding;
  // A launch that is well received brings more complaints too, but a smaller share of them.
  if (recent.negative < LEAST_POSTS || shareOf(recent) < 0.75 * shareOf(baseline.counts)) return false;
  // This quick check of the last few days saves the work below for most windows.
  const { from, to } = finding;
  const daysAgo = (days: number): Counts => baseline.series.count(from - days * DAY_MS, to - days * DAY_MS);
  if ([1, 2, 3, 4].every((days) => daysAgo(days).total > recent.total * 0.75)) return false;

  const usual = baseline.usualCounts(finding);
  // A surge needs more posts than usual. More complaints among the usual number are a change of mood.
  if (usual === undefined || recent.total < 1.5 * usual.total) return false;
  // The worst day must be exceeded too, since the mean of a few days is low if it includes a weekend.
  if (recent.negative < 1.5 * usual.mostNegative) return false;

  let dispersion: number | undefined;
  const exceeds = ([complaints, expected]: [number, number]): boolean => {
    if (complaints < LEAST_POSTS || complaints < SURGE_RATIO * expected) return false;
    const z = rateContrast(complaints, expected, usual.days);
    return (
      z >= window.z && z >= window.widenedZ * Math.sqrt((dispersion ??= baseline.countDispersion(window.ms)))
    );
  };
  return (
    exceeds([recent.negative, usual.negative]) &&
    exceeds(surgeBySource(finding, baseline)) &&
    !isWeekly(finding, (then) => then.negative >= recent.negative / 2)
  );
}

/** The G test of one day's count against the mean of several days, done as two shares of very many trials. */
function rateContrast(count: number, mean: number, days: number): number {
  const trials = 1e9;
  return contrast(count, trials, mean * days, trials * days);
}

/** Earlier changes are left out of the baseline, so without this a weekly habit would be a change every week. */
function isWeekly({ from, to, baseline }: Finding, isAlike: (then: Counts) => boolean): boolean {
  return [WEEK_MS, 2 * WEEK_MS].every((back) => isAlike(baseline.series.count(from - back, to - back)));
}
