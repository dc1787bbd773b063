import { type Counts, DAY_MS, HOUR_MS, type Period, type Series, shareOf, sumOf } from './series.js';

export const BASELINE_MS = 14 * DAY_MS;
export const LEAST_BASELINE_POSTS = 30;
/** With fewer earlier days than this, the usual number of posts for a time of day is unknown. */
export const LEAST_DAYS = 3;

/** A time of day's share is pulled towards the overall share, as if by this many posts. */
const PRIOR_POSTS = 50;
/** Variation measured over a few windows is pulled towards that of chance, as if by this many. */
const PRIOR_WINDOWS = 4;
/** A day with less than this part of the busiest day's posts is taken for a gap in the collection. */
const GAP_RATIO = 0.1;

/** The mean counts for a time of day over `days` days, and the most complaints on any one of those days. */
interface Usual extends Counts {
  days: number;
  mostNegative: number;
}

/** What is usual for a topic, judged by a period of its past. Earlier changes in that period are left out. */
export class Baseline {
  /** The time of the baseline's first post. */
  readonly from: number;
  readonly to: number;
  readonly counts: Counts;
  private collectedDays: boolean[] | undefined;

  constructor(
    readonly series: Series,
    { from, to }: Period,
    private readonly skipped: Period[],
  ) {
    this.from = Math.min(series.nextTime(from), to);
    this.to = to;
    this.counts = this.count(this.from, to);
  }

  /** A baseline over the same period, for one source's or one model's posts. */
  of(part: Series): Baseline {
    return new Baseline(part, this, this.skipped);
  }

  /** A baseline that ends at `to`, or this baseline if that would leave too few posts. */
  until(to: number): Baseline {
    const other = new Baseline(
      this.series,
      { from: Math.max(this.from, to - BASELINE_MS), to },
      this.skipped,
    );
    return other.counts.total >= LEAST_BASELINE_POSTS ? other : this;
  }

  knowsTimeOfDay(period: Period): boolean {
    return this.earlierDays(period).length >= 2;
  }

  latestShare(ms: number): number {
    return this.smoothedShare(this.count(Math.max(this.to - ms, this.from), this.to));
  }

  /** The negative share to be expected in a later period, by its time of day. */
  usualShare(period: Period): number {
    const days = this.earlierDays(period)
      .map(({ from, to }) => this.count(from, to))
      .filter(({ total }) => total > 0);
    return days.length < 2 ? shareOf(this.counts) : this.smoothedShare(sumOf(days));
  }

  /**
   * The posts to be expected in a later period, by its time of day.
   * The hour before and the hour after count too if they are busier, since clocks change and daily jobs run late.
   */
  usualCounts({ from, to }: Period): Usual | undefined {
    let usual: Usual | undefined;
    for (const shift of [0, -HOUR_MS, HOUR_MS]) {
      const days = this.earlierDays({ from: from + shift, to: to + shift }).filter((day) =>
        this.wasCollected(day),
      );
      if (days.length < LEAST_DAYS) continue;
      const counts = days.map((day) => this.count(day.from, day.to));
      const sum = sumOf(counts);
      // Half a post is added, since none so far does not mean none ever.
      const total = (sum.total + 0.5) / days.length;
      const negative = (sum.negative + 0.5) / days.length;
      const mostNegative = Math.max(...counts.map((day) => day.negative));
      if (!usual || negative > usual.negative) usual = { total, negative, days: days.length, mostNegative };
    }
    return usual;
  }

  /** How many times more the negative share varies between windows than chance and the time of day explain. */
  shareDispersion(windowMs: number): number {
    const groups = this.windowsByTimeOfDay(windowMs, ({ total }) => total > 0);
    return dispersion(groups, (window, others, otherDays) => {
      const share = otherDays < 2 ? shareOf(this.counts) : this.smoothedShare(others);
      return { mean: window.total * share, variance: window.total * share * (1 - share) };
    });
  }

  /** Like `shareDispersion`, for the number of complaints. */
  countDispersion(windowMs: number): number {
    const groups = this.windowsByTimeOfDay(windowMs, (_, period) => this.wasCollected(period));
    return dispersion(
      groups.filter((group) => group.length > 1),
      (_, others, otherDays) => {
        const mean = others.negative / otherDays;
        return { mean, variance: mean * (1 + 1 / otherDays) };
      },
    );
  }

  private count(from: number, to: number): Counts {
    const counts = this.series.count(from, to);
    for (const change of this.skipped) {
      if (change.to <= from || change.from >= to) continue;
      const { total, negative } = this.series.count(Math.max(from, change.from), Math.min(to, change.to));
      counts.total -= total;
      counts.negative -= negative;
    }
    return counts;
  }

  private smoothedShare({ total, negative }: Counts): number {
    return (negative + PRIOR_POSTS * shareOf(this.counts)) / (total + PRIOR_POSTS);
  }

  private earlierDays({ from, to }: Period): Period[] {
    const days: Period[] = [];
    for (let back = DAY_MS; from - back >= this.from; back += DAY_MS) {
      if (to - back <= this.to) days.push({ from: from - back, to: to - back });
    }
    return days;
  }

  /** False if the period lies in a gap in the collection, or an earlier change takes up much of it. */
  private wasCollected({ from, to }: Period): boolean {
    if (this.collectedDays === undefined) {
      const totals: number[] = [];
      for (let end = this.to; end > this.from; end -= DAY_MS) {
        totals.push(this.count(Math.max(end - DAY_MS, this.from), end).total);
      }
      // A few stray posts from before the collection began do not count as history.
      const hasHistory = this.counts.total - (totals[0] ?? 0) >= LEAST_BASELINE_POSTS;
      const least = hasHistory ? Math.max(...totals) * GAP_RATIO : Infinity;
      this.collectedDays = totals.map((total) => total >= least);
    }
    return (
      this.collectedDays[Math.floor((this.to - (from + to) / 2) / DAY_MS)] === true &&
      !this.skipped.some((change) => Math.min(to, change.to) - Math.max(from, change.from) > (to - from) / 4)
    );
  }

  private windowsByTimeOfDay(
    windowMs: number,
    keep: (counts: Counts, period: Period) => boolean,
  ): Counts[][] {
    const groups = Array.from({ length: DAY_MS / windowMs }, (): Counts[] => []);
    for (let index = 0, to = this.to; to - windowMs >= this.from; index++, to -= windowMs) {
      const counts = this.count(to - windowMs, to);
      if (keep(counts, { from: to - windowMs, to })) groups[index % groups.length]!.push(counts);
    }
    return groups;
  }
}

/** Observed over expected variance, at least 1. Each window is predicted from the others of its group. */
function dispersion(
  groups: Counts[][],
  predict: (window: Counts, others: Counts, otherDays: number) => { mean: number; variance: number },
): number {
  let observed = 0;
  let expected = 0;
  let windows = 0;
  for (const group of groups) {
    const sum = sumOf(group);
    for (const window of group) {
      const others = { total: sum.total - window.total, negative: sum.negative - window.negative };
      const { mean, variance } = predict(window, others, group.length - 1);
      observed += (window.negative - mean) ** 2;
      expected += variance;
      windows++;
    }
  }
  if (expected === 0) return 1;
  return Math.max(1, ((observed / expected) * windows + PRIOR_WINDOWS) / (windows + PRIOR_WINDOWS));
}
