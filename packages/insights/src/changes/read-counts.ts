import {
  countByBucket,
  type CountedFilters,
  type CountedPost,
  type Database,
  listCountedPosts,
  modelsBefore,
  sourceCoverage,
} from '@undertone/store';
import type { SeriesFor } from './finder.js';
import { repeatFinder, withoutRepeats } from './repeats.js';
import { type Finding, LEAST_POSTS, LEAST_SHIFT, signOf } from './rule.js';
import { HOUR_MS, type Point, Series, shareOf, SLOT_MS, slotStart, sumOf, toIsoPeriod } from './series.js';

/** Up to this many posts are read one by one. A busier topic goes by the rollups. */
const MOST_POSTS_READ = 20_000;
const SAMPLE_POSTS = 2000;

export interface TopicCounts {
  seriesFor: SeriesFor;
  /** Whether a finding holds without the repeats that the series may still contain. */
  confirm(finding: Finding): Promise<boolean>;
}

/** `posts` is the number that the filters match. */
export async function readCounts(
  db: Database,
  filters: CountedFilters & { to: string },
  posts: number,
): Promise<TopicCounts> {
  const coverage = await sourceCoverage(db);
  if (posts > MOST_POSTS_READ) {
    const points = await readBuckets(db, filters);
    // Undated posts can make a quiet topic look busy.
    if (sumOf(points).total > MOST_POSTS_READ) {
      const series = new Series(points, coverage);
      return { seriesFor: () => series, confirm: (finding) => holdsWithoutRepeats(db, filters, finding) };
    }
  }
  const counted = await listCountedPosts(db, filters, MOST_POSTS_READ);
  const points = counted.map(toPoint);
  const repeatsWithin = repeatFinder(counted);
  const built = new Map<number, Series>();
  return {
    seriesFor(windowMs) {
      if (!built.has(windowMs)) {
        const repeats = repeatsWithin(windowMs);
        const kept = points.filter((_, index) => !repeats.has(counted[index]!));
        built.set(windowMs, new Series(kept, coverage));
      }
      return built.get(windowMs)!;
    },
    confirm: () => Promise.resolve(true),
  };
}

function toPoint({ time, source, model, negative }: CountedPost): Point {
  return { time, source, model, total: 1, negative: Number(negative) };
}

/** By the quarter hour, and the last hour by the minute, so that the short windows can end at any minute. */
async function readBuckets(db: Database, filters: CountedFilters & { to: string }): Promise<Point[]> {
  const to = Date.parse(filters.to);
  const lastHour = slotStart(to - HOUR_MS);
  const border = new Date(lastHour).toISOString();
  const buckets = [
    ...(await countByBucket(db, { ...filters, to: border }, 15)),
    ...(await countByBucket(db, { ...filters, from: border }, 1)),
  ];
  const endOfStretch = (time: number): number =>
    time < lastHour
      ? Math.min((Math.floor(time / HOUR_MS) + 1) * HOUR_MS, lastHour)
      : Math.min(slotStart(time) + SLOT_MS, to);

  // The rollups do not know the model, so it is looked up at the end of each stretch.
  const ends = [...new Set(buckets.map(({ time }) => endOfStretch(time)))];
  const models = await modelsBefore(db, filters, ends);
  const steadyModel = new Map(
    ends.map((end, index) => [
      end,
      index === 0 || models[index] === models[index - 1] ? models[index] : null,
    ]),
  );
  // Where the model changed, each quarter hour gets its own model name, so it is treated as a new model.
  return buckets.map(({ time, source, total, negative }) => {
    const model = steadyModel.get(endOfStretch(time)) ?? `mixed at ${slotStart(time)}`;
    return { time, source, model, total, negative };
  });
}

async function holdsWithoutRepeats(
  db: Database,
  filters: CountedFilters,
  finding: Finding,
): Promise<boolean> {
  const { kind, direction, recent, baseline } = finding;
  const sample = await listCountedPosts(db, { ...filters, ...toIsoPeriod(finding) }, SAMPLE_POSTS);
  const all = sumOf(sample.map(toPoint));
  const kept = sumOf(withoutRepeats(sample, finding.to - finding.from).map(toPoint));
  if ((direction === 'worse' ? kept.negative : kept.total - kept.negative) < LEAST_POSTS) return false;
  // The thresholds are lower than the rule's, since the baseline still includes its own repeats.
  if (kind === 'surge')
    return (recent.negative * kept.negative) / all.negative >= 2 * baseline.usualCounts(finding)!.negative;
  const share = shareOf(recent) + shareOf(kept) - shareOf(all);
  return signOf(direction) * (share - baseline.usualShare(finding)) >= LEAST_SHIFT * 0.7;
}
