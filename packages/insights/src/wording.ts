// Phrases that the messages and the report share.
import type { Change } from '@undertone/contract';
import { DAY_MS, HOUR_MS, MINUTE_MS } from './changes/series.js';

export function percent(share: number): string {
  return `${Math.round(share * 100)}%`;
}

export function plural(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

/** Such as "15 minutes", "hour" or "14 days", to follow "the last" or "the". */
export function lengthOf({ from, to }: { from: string; to: string }): string {
  const ms = Date.parse(to) - Date.parse(from);
  if (ms >= 2 * DAY_MS) return plural(Math.round(ms / DAY_MS), 'day');
  if (ms === HOUR_MS) return 'hour';
  if (ms >= 2 * HOUR_MS) return plural(Math.round(ms / HOUR_MS), 'hour');
  return plural(Math.max(Math.round(ms / MINUTE_MS), 1), 'minute');
}

export function negativeShare({ share, negative, total }: Change['recent']): string {
  return `${percent(share)} negative (${negative} of ${total} posts)`;
}

export function usualComplaints(usual: number | null): string {
  const count = Math.round(usual ?? 0);
  return count === 0 ? 'hardly any are usual' : `about ${count} ${count === 1 ? 'is' : 'are'} usual`;
}

export function changeTitle({ kind, direction }: Change): string {
  return kind === 'surge' ? 'Complaints surged' : `The mood turned ${direction}`;
}

export function changeFigures({ kind, recent, baseline, usualNegative }: Change): string {
  return kind === 'surge'
    ? `${plural(recent.negative, 'complaint')}, where ${usualComplaints(usualNegative)}`
    : `${negativeShare(recent)}, against ${percent(baseline.share)} before`;
}
