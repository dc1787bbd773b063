import { setImmediate } from 'node:timers/promises';
import { ChangeFinder, type Episode } from './finder.js';
import type { TopicCounts } from './read-counts.js';
import { type Finding, WINDOWS } from './rule.js';
import { HOUR_MS, SLOT_MS, slotStart } from './series.js';

const WORK_BETWEEN_PAUSES_MS = 1;

/**
 * Applies the rule at the end of each quarter hour that has posts, and at `until`. `resetAt` is a time by
 * which all earlier changes are known to have ended.
 */
export async function scan(counts: TopicCounts, until: number, resetAt = Infinity): Promise<Episode[]> {
  // Leaving out the repeats takes a while for each window, so other requests get a turn in between.
  for (const { ms } of WINDOWS) {
    counts.seriesFor(ms);
    await setImmediate();
  }
  const finder = new ChangeFinder(counts.seriesFor);
  const series = counts.seriesFor(SLOT_MS);
  const confirm = confirmer(counts, until);
  let pausedAt = performance.now();

  for (let now = -Infinity; now < until;) {
    const before = now;
    now = Math.min(slotStart(finder.isFollowing ? now : series.nextTime(now)) + SLOT_MS, until);
    if (before <= resetAt && resetAt < now) finder.reset(resetAt);

    const findings = finder.step(now);
    const confirmed = findings.length > 0 && (await confirm(findings));
    if (confirmed) finder.open(confirmed);
    else if (findings[0]) finder.dismiss(findings[0]);

    // Years of posts take a while, and the API has other requests to answer.
    if (performance.now() - pausedAt > WORK_BETWEEN_PAUSES_MS) {
      await setImmediate();
      pausedAt = performance.now();
    }
  }
  return finder.episodes(until);
}

/**
 * Gives the first finding that is confirmed. Confirming costs a query, so a window length that failed is
 * skipped for a while, except at `until`.
 */
function confirmer(
  counts: TopicCounts,
  until: number,
): (findings: Finding[]) => Promise<Finding | undefined> {
  const refusedUntil = new Map<number, number>();
  return async (findings) => {
    for (const finding of findings) {
      const { from, to } = finding;
      if (to < until && to < (refusedUntil.get(to - from) ?? -Infinity)) continue;
      if (await counts.confirm(finding)) return finding;
      refusedUntil.set(to - from, to + Math.max((to - from) / 4, HOUR_MS));
    }
    return undefined;
  };
}
