import type { Status } from '@undertone/contract';
import type { JSX } from 'preact';
import type { Overview } from '../api/overview.js';
import { sourceLabel } from '../model/format.js';
import { historyGap, statusesIn } from '../model/sources.js';

/** Says what the figures lack because a source fails, so that the source is not taken to have no posts. */
export function SourceGaps({
  overview: { view, span },
  status,
}: {
  overview: Overview;
  status?: Status;
}): JSX.Element {
  const gaps = statusesIn(view, status).flatMap((source) => [
    (source.state !== 'running' ||
      status?.problems.some((problem) => problem.startsWith(`Source ${source.name}: `))) &&
      `${sourceLabel(source.name)} is ${source.state === 'running' ? 'partly failing' : source.state}, so its newest posts may be missing.`,
    historyGap(source, span.from),
  ]);
  return (
    <>
      {gaps.map(
        (gap) =>
          gap && (
            <p key={gap} class="note gap">
              {gap}
            </p>
          ),
      )}
    </>
  );
}
