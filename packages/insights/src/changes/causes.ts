import type { Change, Theme } from '@undertone/contract';
import type { Database, PostFilters } from '@undertone/store';
import { findNewThemes } from '../themes/find.js';

/** Themes take a while to find, so only the first items of a list get them. */
export const MOST_WITH_THEMES = 10;

/** A theme's earlier share is counted post by post, so only the end of a busy baseline is read. */
const BASELINE_POSTS = 10_000;

/** The themes that are new during a change: in its complaints, or in its praise if it is for the better. */
export function themesOf(
  db: Database,
  filters: PostFilters,
  { direction, recent, baseline }: Pick<Change, 'direction' | 'recent' | 'baseline'>,
): Promise<Theme[]> {
  const [from, to] = [Date.parse(baseline.from), Date.parse(baseline.to)];
  const baselineFrom = new Date(
    to - (to - from) * Math.min(1, BASELINE_POSTS / baseline.total),
  ).toISOString();
  return findNewThemes(
    db,
    { ...filters, from: recent.from, to: recent.to },
    { sentiment: direction === 'worse' ? 'negative' : 'positive', baselineFrom },
  );
}
