import { contrast } from '../contrast.js';

const MINUTE_MS = 60_000;
export const CHECK_EVERY_MS = 30_000;
export const RECENT_MS = 15 * MINUTE_MS;
export const BASELINE_MS = 24 * 60 * MINUTE_MS;

/** Scored posts, with the copies of a text counted once. */
export interface Tally {
  total: number;
  negative: number;
}

/** Chosen with `npm run bench:alerts`. */
export const THRESHOLDS = {
  recentPosts: 20,
  baselinePosts: 30,
  /** Of the negative share. */
  rise: 0.17,
  z: 4.5,
};

const CLEAR_FALL_Z = 4;
const CALM_MS = 30 * MINUTE_MS;

export interface FiringAlert {
  firedAt: number;
  /** When `isHigh` last held. */
  highAt: number;
  /** Both as they were when it fired: a live baseline would soak up the very rise it is compared with. */
  recent: Tally;
  baseline: Tally;
}

export type Resolution = 'recovered' | 'quiet' | 'expired' | 'topic-deleted';

export function shareOf({ total, negative }: Tally): number {
  return total === 0 ? 0 : negative / total;
}

export function shouldFire(recent: Tally, baseline: Tally, thresholds = THRESHOLDS): boolean {
  return (
    recent.total >= thresholds.recentPosts &&
    baseline.total >= thresholds.baselinePosts &&
    shareOf(recent) - shareOf(baseline) >= thresholds.rise &&
    contrast(recent.negative, recent.total, baseline.negative, baseline.total) >= thresholds.z
  );
}

/** Half of the rise that fires an alert keeps it firing, so that a share near the threshold does not flap. */
export function isHigh(recent: Tally, baseline: Tally): boolean {
  return shareOf(recent) - shareOf(baseline) >= THRESHOLDS.rise / 2;
}

/** Why the alert is over, or null while it is not. */
export function resolutionOf(alert: FiringAlert, recent: Tally, now: number): Resolution | null {
  if (now - alert.firedAt >= BASELINE_MS) return 'expired';
  if (recent.total === 0) return 'quiet';
  if (isHigh(recent, alert.baseline)) return null;
  // A low share among few posts may be luck, and has to last.
  const fall = contrast(alert.recent.negative, alert.recent.total, recent.negative, recent.total);
  return fall >= CLEAR_FALL_Z || now - alert.highAt >= CALM_MS ? 'recovered' : null;
}
