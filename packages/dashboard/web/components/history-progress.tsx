import type { StoredSource } from '@undertone/contract';
import type { JSX } from 'preact';
import { counted, sourceLabel } from '../model/format.js';
import { isReadingHistory, type SourceStatus } from '../model/sources.js';
import { Notice } from './notice.js';

const STATES = { reading: 'so far', done: 'in all', stopped: 'before it stopped' };

export function HistoryProgress({
  statuses,
  sources,
}: {
  statuses: SourceStatus[];
  sources: StoredSource[];
}): JSX.Element | null {
  if (!statuses.some(isReadingHistory)) return null;
  return (
    <Notice icon="clock">
      <strong>Reading history.</strong> The figures grow as posts come in.
      <ul class="history">
        {statuses.map(
          ({ name, history }) =>
            history && (
              <li key={name}>
                <p>
                  {sourceLabel(name)}{' '}
                  <span class="note">
                    {counted(sources.find(({ source }) => source === name)?.total ?? 0, 'post')}{' '}
                    {STATES[history.state]}
                  </span>
                </p>
                <progress aria-label={`History of ${sourceLabel(name)}`} value={history.progress} />
                {history.reason && <p class="note">{history.reason}</p>}
              </li>
            ),
        )}
      </ul>
    </Notice>
  );
}
