import type { Database } from '@undertone/store';
import { countRoughly, countTexts, NO_POSTS, type Period } from './counts.js';
import type { Tally } from './rule.js';

const KEEP_MS = 60 * 60_000;
const TOLERANCE = 0.05;

export type BaselineEstimator = (topics: string[], period: Period) => Promise<Map<string, Tally>>;

/**
 * A day of posts is slow to count and slow to change. So a count is kept for an hour, unless the rollups
 * show that the day has changed since, as after an import or a deletion.
 */
export function baselineEstimator(db: Database): BaselineEstimator {
  const kept = new Map<string, { exact: Tally; rough: Tally; at: number }>();

  return async (topics, period) => {
    const at = period.to.getTime();
    for (const [topic, count] of kept) if (at - count.at >= KEEP_MS) kept.delete(topic);
    if (topics.length === 0) return new Map();

    // Without the minute that the period is still moving through, so that its posts show as a change later.
    const rough = await countRoughly(db, topics, { ...period, to: new Date(at - (at % 60_000)) });
    const stale = topics.filter((topic) => !isCurrent(kept.get(topic)?.rough, rough.get(topic)));
    const exact = await countTexts(db, stale, period);
    for (const topic of stale) {
      kept.set(topic, { exact: exact.get(topic) ?? NO_POSTS, rough: rough.get(topic) ?? NO_POSTS, at });
    }
    return new Map(topics.map((topic) => [topic, kept.get(topic)!.exact]));
  };
}

function isCurrent(then: Tally | undefined, now = NO_POSTS): boolean {
  return (
    then !== undefined &&
    Math.abs(now.total - then.total) <= TOLERANCE * then.total &&
    Math.abs(now.negative - then.negative) <= TOLERANCE * then.negative
  );
}
