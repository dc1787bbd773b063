import type { ImportReport } from '@undertone/contract';
import type { JSX } from 'preact';
import { ErrorText } from '../components/error-text.js';
import type { Import } from '../hooks/use-imports.js';
import { counted, percent, whole } from '../model/format.js';
import { type ChangeView, spanOfSources, type View } from '../model/view.js';

interface Props {
  item: Import;
  onRetry: () => void;
  onShow: ChangeView;
}

export function ImportItem({
  item: { file, sent, stop, report, error },
  onRetry,
  onShow,
}: Props): JSX.Element {
  const running = !report && !error;
  return (
    <li>
      <div class="heading">
        <strong dir="auto">{file.name}</strong>
        {running && <button onClick={() => stop.abort()}>Stop</button>}
        {error && <button onClick={onRetry}>Try again</button>}
        {!!report?.accepted && (
          <button class="primary" onClick={() => onShow(viewOf(report))}>
            Show these posts
          </button>
        )}
      </div>
      {running && (
        <>
          <progress aria-label={`Importing ${file.name}`} value={sent < 1 ? sent : undefined} />
          <p class="note">{sent < 1 ? `${percent(sent)} sent` : 'Sent. Reading the posts…'}</p>
        </>
      )}
      <ErrorText error={error} />
      <div role="status">{report && <Report {...report} />}</div>
    </li>
  );
}

function Report({ rows, accepted, skipped, warnings, problems }: ImportReport): JSX.Element {
  const left = [
    skipped.retweets > 0 && counted(skipped.retweets, 'retweet'),
    skipped.empty > 0 && `${whole(skipped.empty)} empty`,
    skipped.invalid > 0 && `${whole(skipped.invalid)} invalid`,
  ].filter(Boolean);
  return (
    <>
      <p>
        Accepted {whole(accepted)} of {counted(rows, 'row')}.
        {left.length > 0 && ` Skipped ${left.join(', ')}.`}
      </p>
      {[...warnings, ...problems.slice(0, 5).map(({ row, message }) => `Row ${row}: ${message}`)].map(
        (line) => (
          <p key={line} class="note">
            {line}
          </p>
        ),
      )}
    </>
  );
}

function viewOf({ sources, from, to, undated }: ImportReport): Partial<View> {
  // Posts with no date keep the time of their first import, which a later report does not know.
  const zoom = from && to && undated === 0 ? spanOfSources([{ from, to }]) : null;
  return {
    topic: '',
    source: sources.length === 1 ? sources[0]! : '',
    range: 'all',
    zoom,
    q: '',
    sentiment: '',
  };
}
