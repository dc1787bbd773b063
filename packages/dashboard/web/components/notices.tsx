import type { StoredSource, Status } from '@undertone/contract';
import type { JSX } from 'preact';
import { send, urlOf } from '../api/client.js';
import type { Overview } from '../api/overview.js';
import { useAction } from '../hooks/use-action.js';
import type { Polled } from '../hooks/use-polled.js';
import { useReadOnly } from '../hooks/use-read-only.js';
import { counted, DAY, sourceLabel, TIME_FORMATS, whole } from '../model/format.js';
import { type ChangeView, parseView } from '../model/view.js';
import { ErrorText } from './error-text.js';
import { HistoryProgress } from './history-progress.js';
import { Notice } from './notice.js';
import { ScoringNotices } from './scoring-notices.js';

interface Props {
  status: Polled<Status>;
  overview: Polled<Overview>;
  change: ChangeView;
  onChanged: () => void;
}

/** What to know before trusting the figures: that they are old, incomplete, or made up. */
export function Notices({ status, overview, change, onChanged }: Props): JSX.Element {
  const error = status.error ?? (overview.data && overview.error);
  const problems = error ? [] : (status.data?.problems ?? []);
  const { data } = overview;
  return (
    <div class="notices">
      {error && (
        <Notice warning>
          <strong>{error.replace(/\.?$/, '.')}</strong> {data && 'What you see may be out of date. '}This page
          keeps trying.
        </Notice>
      )}
      {problems.length > 0 && (
        <Notice warning>
          {problems.map((problem, index) => (
            <p key={index}>{problem}</p>
          ))}
        </Notice>
      )}
      {!error && !!status.data?.retagging && (
        <Notice icon="clock">
          <strong>Applying the topics to stored posts:</strong> {whole(status.data.retagging)} to go. The
          figures follow as it goes.
        </Notice>
      )}
      {!error && status.data && <ScoringNotices status={status.data} onChanged={onChanged} />}
      {!error && status.data && (
        <HistoryProgress statuses={status.data.sources} sources={data?.sources ?? []} />
      )}
      {!!data?.samples && <SampleNotice overview={data} onChanged={onChanged} />}
      {data && data.summary.total > 0 && <ArchiveNotice overview={data} change={change} />}
    </div>
  );
}

function SampleNotice({ overview, onChanged }: { overview: Overview; onChanged: () => void }): JSX.Element {
  const { run, error } = useAction();
  const readOnly = useReadOnly();
  return (
    <Notice>
      <strong>
        {overview.samples >= overview.summary.total ? 'This is sample data.' : 'This includes sample data.'}
      </strong>{' '}
      The sample posts are made up, to show what the page can tell you.{' '}
      {!readOnly && (
        <button class="link" onClick={() => run(() => send('DELETE', urlOf('samples')).then(onChanged))}>
          Remove the samples
        </button>
      )}
      <ErrorText error={error} />
    </Notice>
  );
}

function ArchiveNotice({ overview, change }: { overview: Overview; change: ChangeView }): JSX.Element | null {
  const { view, span, sources, available } = overview;
  const endsBefore = Math.min(span.from, Date.now() - DAY);
  const archives = sources.filter(
    ({ source, to }) =>
      !available.some(({ name, sample }) => sample && name === source) && Date.parse(to) < endsBefore,
  );
  if (archives.length === 0 || view.source || view.topic || view.zoom) return null;
  return (
    <Notice>
      <span class="inline-list">
        <strong>There are older posts too.</strong>
        {archives.slice(0, 3).map((source) => (
          <ShowSource key={source.source} source={source} change={change} class="link" />
        ))}
      </span>
    </Notice>
  );
}

export function ShowSource(props: { source: StoredSource; change: ChangeView; class: string }): JSX.Element {
  const { source, total, from, to } = props.source;
  const days = TIME_FORMATS.date.formatRange(Date.parse(from), Date.parse(to));
  return (
    <button class={props.class} onClick={() => props.change({ ...parseView(''), source, range: 'all' })}>
      Show {counted(total, 'post')} from {sourceLabel(source)}, {days}
    </button>
  );
}
