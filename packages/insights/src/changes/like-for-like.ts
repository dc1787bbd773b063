// A source that starts or stops, or another model, moves the counts while nobody's mood has changed.
// So a change must also hold when each source's and each model's posts are set against their own past.
import { type Baseline, LEAST_BASELINE_POSTS, LEAST_DAYS } from './baseline.js';
import { type Counts, DAY_MS, type Period, shareOf } from './series.js';

/** Two models are assumed to differ by at most this much in the share of posts that they call negative. */
const MODEL_MARGIN = 0.3;
/** The source of posts that are sent without one. They may continue an imported file. */
const UNNAMED_SOURCE = 'http';

/** The posts that can be compared, and a baseline with the same mix of sources. */
export function moodBySource(period: Period, baseline: Baseline): [Counts, Counts] {
  const settledBy = Math.max((baseline.from + baseline.to) / 2, baseline.to - LEAST_DAYS * DAY_MS);
  return reweigh(period, baseline, 'source', (own, source) => {
    if (own.counts.total >= LEAST_BASELINE_POSTS) return own.counts;
    const isSettled = coveredFrom(baseline, own, source) <= settledBy || source === UNNAMED_SOURCE;
    return isSettled ? baseline.counts : undefined;
  });
}

/**
 * Like `moodBySource`, for the mix of models. A new model has no past, so it is assumed to differ by
 * MODEL_MARGIN. A larger change, such as an outage, still shows.
 */
export function moodByModel(period: Period, baseline: Baseline, sign: number): [Counts, Counts] {
  const { total } = baseline.counts;
  return reweigh(period, baseline, 'model', (own) => {
    if (own.counts.total >= Math.min(LEAST_BASELINE_POSTS, total / 2)) return own.counts;
    const share = Math.min(Math.max(shareOf(baseline.counts) + sign * MODEL_MARGIN, 0), 1);
    return { total, negative: total * share };
  });
}

/** The complaints of the sources whose usual number is known, and that number. */
export function surgeBySource(period: Period, baseline: Baseline): [number, number] {
  let complaints = 0;
  let usual = 0;
  for (const [source, part] of baseline.series.splitBy('source')) {
    const { negative } = part.count(period.from, period.to);
    if (negative === 0) continue;
    const own = baseline.of(part);
    const expected = usualComplaints(period, own, coveredFrom(baseline, own, source));
    if (expected === undefined) continue;
    complaints += negative;
    usual += expected;
  }
  return [complaints, usual];
}

/** A source that was read and had no posts is not new: its first thread may be the incident. */
function coveredFrom(baseline: Baseline, own: Baseline, source: string): number {
  return Math.min(own.from, Math.max(baseline.from, baseline.series.coverage.get(source) ?? Infinity));
}

function usualComplaints(period: Period, own: Baseline, since: number): number | undefined {
  const usual = own.usualCounts(period);
  if (usual !== undefined) return usual.negative;
  // A source that posts only now and then has too few posts for daily counts, so its average rate is used.
  const span = own.to - since;
  const isRare = span >= LEAST_DAYS * DAY_MS && own.counts.total < LEAST_BASELINE_POSTS;
  return isRare ? (Math.max(own.counts.total, 1) * (period.to - period.from)) / span : undefined;
}

/** Direct standardisation. The returned baseline's `total` is its effective sample size. */
function reweigh(
  { from, to }: Period,
  baseline: Baseline,
  field: 'source' | 'model',
  pastOf: (own: Baseline, name: string) => Counts | undefined,
): [Counts, Counts] {
  const recent = { total: 0, negative: 0 };
  let expected = 0;
  let variance = 0;
  for (const [name, part] of baseline.series.splitBy(field)) {
    const { total, negative } = part.count(from, to);
    const past = total > 0 ? pastOf(baseline.of(part), name) : undefined;
    if (past === undefined) continue;
    recent.total += total;
    recent.negative += negative;
    expected += total * shareOf(past);
    variance += total ** 2 / past.total;
  }
  if (recent.total === 0) return [recent, baseline.counts];
  const size = recent.total ** 2 / variance;
  return [recent, { total: size, negative: (size * expected) / recent.total }];
}
