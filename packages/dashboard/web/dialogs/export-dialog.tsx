import type { Summary } from '@undertone/contract';
import type { JSX } from 'preact';
import { get, urlOf } from '../api/client.js';
import { saveWithKey } from '../api/files.js';
import { hasKey } from '../api/key.js';
import { ErrorText } from '../components/error-text.js';
import { useAction } from '../hooks/use-action.js';
import { usePolled } from '../hooks/use-polled.js';
import { counted, isolated, SECOND, sourceLabel } from '../model/format.js';
import { describeSearch, describeTime } from '../model/scope.js';
import { feedFiltersOf, type View } from '../model/view.js';
import { Dialog } from './dialog.js';

const FORMATS = [
  { format: 'csv', name: 'CSV', use: 'For spreadsheets' },
  { format: 'ndjson', name: 'NDJSON', use: 'For programs, with every field' },
];

export function ExportDialog({ view, onClose }: { view: View; onClose: () => void }): JSX.Element {
  const filters = feedFiltersOf(view);
  const summary = usePolled((signal) => get<Summary>('summary', filters, signal), {
    everyMs: () => 10 * SECOND,
  });
  const { run, busy, error } = useAction();
  return (
    <Dialog title="Export" onClose={onClose}>
      <p>
        <strong>{summary.data ? counted(summary.data.total, 'post') : 'Posts'}</strong>, as in the feed:{' '}
        {describe(view)}.
      </p>
      <div class="pair">
        {FORMATS.map(({ format, name, use }) => {
          const url = urlOf('export', { ...filters, format });
          const file = `undertone-${new Date().toISOString().slice(0, 10)}.${format}`;
          const label = (
            <>
              <strong>Download {name}</strong> <span class="note">{use}</span>
            </>
          );
          // A plain link lets the browser stream to disk, but cannot carry the key.
          return hasKey() ? (
            <button
              key={format}
              class="choice"
              disabled={!summary.data && !summary.error}
              onClick={() => run(() => saveWithKey(url, file, summary.data?.total ?? Infinity))}
            >
              {label}
            </button>
          ) : (
            <a key={format} class="choice" href={url} download={file}>
              {label}
            </a>
          );
        })}
      </div>
      {busy && <progress aria-label="Exporting" />}
      <ErrorText error={error ?? summary.error} />
    </Dialog>
  );
}

function describe(view: View): string {
  const parts = [
    view.sentiment,
    view.topic && `about ${isolated(view.topic)}`,
    view.source && `from ${sourceLabel(view.source)}`,
    describeSearch(view),
    describeTime(view),
  ];
  return parts.filter(Boolean).join(', ');
}
