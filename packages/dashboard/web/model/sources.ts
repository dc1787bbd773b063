import type { Status } from '@undertone/contract';
import type { Overview } from '../api/overview.js';
import { sourceLabel, TIME_FORMATS } from './format.js';
import type { View } from './view.js';

export type SourceStatus = Status['sources'][number];

const STARTING = 'Starting';

/** A source is paused for a moment after it is switched on. The page must not take that for a failure. */
export function withStartingAsRunning(status: Status): Status {
  const starting = status.sources.filter(({ reason }) => reason === STARTING);
  return {
    ...status,
    sources: status.sources.map((source) =>
      starting.includes(source) ? { ...source, state: 'running' } : source,
    ),
    problems: status.problems.filter(
      (problem) => !starting.some(({ name }) => problem === `Source ${name}: ${STARTING}`),
    ),
  };
}

/** Whether its first posts, or more of its past, are about to come. */
export function isCatchingUp(source: SourceStatus): boolean {
  return source.reason === STARTING || isReadingHistory(source);
}

/** Nothing real is followed or stored yet. */
export function isFirstVisit({ sources, available }: Overview): boolean {
  const samples = available.filter(({ sample }) => sample).map(({ name }) => name);
  return (
    available.every(({ enabled, sample }) => sample || !enabled) &&
    sources.every(({ source }) => samples.includes(source))
  );
}

export function statusesIn(view: View, status?: Status): SourceStatus[] {
  return status?.sources.filter(({ name }) => !view.source || name === view.source) ?? [];
}

/** False while the source is retrying, since a failing source must not look busy. */
export function isReadingHistory({ state, history }: SourceStatus): boolean {
  return state !== 'paused' && history?.state === 'reading' && !history.reason;
}

/** Where a source's history is held up, or has stopped short of `from`, or else null. */
export function historyGap({ name, history }: SourceStatus, from: number): string | null {
  if (history?.state === 'reading' && history.reason)
    return `The history of ${sourceLabel(name)} is not complete yet. ${history.reason}`;
  if (history?.state !== 'stopped' || (history.since && Date.parse(history.since) <= from)) return null;
  const reach = history.since
    ? `reaches back only to ${TIME_FORMATS.day.format(Date.parse(history.since))}`
    : 'could not be read';
  return `The history of ${sourceLabel(name)} ${reach}. ${history.reason ?? ''}`.trim();
}
