import type { Change } from '@undertone/contract';
import type { Baseline } from './baseline.js';
import type { Episode } from './finder.js';
import { type Finding, LEAST_SHIFT, shareContrast } from './rule.js';
import { type Counts, DAY_MS, HOUR_MS, type Period, shareOf, toIsoPeriod } from './series.js';

const CLEAR_Z = 4;

export type Figures = Pick<Change, 'kind' | 'recent' | 'baseline' | 'usualNegative'>;

/** The figures for a finding's period. A surge in which the negative share also rose counts as `mood`. */
export function figuresOf(finding: Finding, period: Period, baseline: Baseline): Figures {
  const recent = baseline.series.count(period.from, period.to);
  const hasTurned =
    shareOf(recent) - shareOf(baseline.counts) >= LEAST_SHIFT &&
    shareContrast(recent, baseline.counts) >= CLEAR_Z;
  const usual = finding.baseline.usualCounts(period)?.negative;
  return {
    kind: hasTurned ? 'mood' : finding.kind,
    recent: toWindow(period, recent),
    baseline: toWindow(baseline, baseline.counts),
    usualNegative: usual === undefined ? null : Math.round(usual * 10) / 10,
  };
}

export function toWindow(period: Period, { total, negative }: Counts): Change['recent'] {
  return { ...toIsoPeriod(period), total, negative, share: shareOf({ total, negative }) };
}

/** Merges episodes that touch. If a file has dates but no times, its episodes are extended to whole days. */
export function tidyEpisodes(episodes: Episode[]): Episode[] {
  const tidy: Episode[] = [];
  for (const episode of episodes) {
    const next = { ...episode, to: endOfLastDay(episode) ?? episode.to };
    const last = tidy.at(-1);
    if (last?.incident.direction === next.incident.direction && next.from <= last.to + HOUR_MS) {
      Object.assign(last, { to: Math.max(last.to, next.to), ongoing: next.ongoing });
    } else {
      tidy.push(next);
    }
  }
  return tidy;
}

/** Undefined unless the posts, and those of several days before them, come only once a day. */
function endOfLastDay({ to, incident: { baseline } }: Episode): number | undefined {
  let last = baseline.from;
  for (let next; (next = baseline.series.nextTime(last + 1)) < to; last = next) {
    if (next - last < DAY_MS - HOUR_MS) return undefined;
  }
  return last - baseline.from >= 2 * DAY_MS - HOUR_MS ? last + DAY_MS : undefined;
}
