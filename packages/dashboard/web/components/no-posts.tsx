import { suggestTopic } from '@undertone/contract/suggest-topic';
import type { Status } from '@undertone/contract';
import type { ComponentChildren, JSX } from 'preact';
import type { Overview } from '../api/overview.js';
import { useReadOnly } from '../hooks/use-read-only.js';
import { counted, isolated, listed, sourceLabel } from '../model/format.js';
import { describeSearch, describeTime } from '../model/scope.js';
import { historyGap, isCatchingUp, statusesIn } from '../model/sources.js';
import type { ChangeView } from '../model/view.js';
import { ShowSource } from './notices.js';
import { SourceGaps } from './source-gaps.js';

export interface NoPostsProps {
  overview: Overview;
  status?: Status;
  topics: string[];
  change: ChangeView;
  onImport: () => void;
}

/** Says why there is nothing to show, and offers a way to a view that has posts. */
export function NoPosts({ overview, status, topics, change, onImport }: NoPostsProps): JSX.Element {
  const { view, span, sources } = overview;
  const readOnly = useReadOnly();
  const pending = status?.pending ?? 0;
  const waiting =
    pending > 0 && `${counted(pending, 'post')} ${pending === 1 ? 'is' : 'are'} on the way to being scored.`;

  const meant = suggestTopic(view.topic, topics);
  if (meant) {
    return (
      <Blank title={`There is no topic “${isolated(view.topic)}”`}>
        <button class="primary" onClick={() => change({ topic: meant })}>
          Did you mean {isolated(meant)}?
        </button>
      </Blank>
    );
  }
  const statuses = statusesIn(view, status);
  if (statuses.some(isCatchingUp) || status?.retagging) {
    return (
      <Blank title="Looking for posts…">
        <p>They appear here as soon as they are found and scored.</p>
        <SourceGaps overview={overview} status={status} />
      </Blank>
    );
  }
  const failing = statuses.filter((source) => source.state !== 'running' || historyGap(source, span.from));
  if (failing.length > 0 && !view.q.trim() && (view.source || sources.length === 0)) {
    return (
      <Blank title={`${listed(failing.map(({ name }) => sourceLabel(name)))} could not be read`}>
        <p>So there may be posts that Undertone has not seen.</p>
        <SourceGaps overview={overview} status={status} />
      </Blank>
    );
  }
  if (sources.length === 0) {
    return (
      <Blank title="No posts yet">
        <p>
          {waiting || (
            <>
              They appear here as soon as they are scored. You can also send posts to{' '}
              <code>POST /v1/posts</code>, or drop a file on this page.
            </>
          )}
        </p>
        {!readOnly && <button onClick={onImport}>Import a file</button>}
      </Blank>
    );
  }
  if (view.q.trim()) {
    return (
      <Blank title="No posts match this search">
        <p>
          There are none {describeSearch(view)} in {describeTime(view)}.
        </p>
        <SourceGaps overview={overview} status={status} />
        <button class="primary" onClick={() => change({ q: '', sentiment: '' })}>
          Show all posts
        </button>
      </Blank>
    );
  }

  const allTime = view.range === 'all' && !view.zoom;
  return (
    <Blank
      title={`No posts ${allTime ? 'match' : view.zoom ? 'in this period' : `in ${describeTime(view)}`}`}
    >
      <p>
        {waiting ||
          `There are posts at other times${view.topic || view.source ? ', topics or sources' : ''}.`}
      </p>
      <SourceGaps overview={overview} status={status} />
      {view.topic && !allTime && (
        <button class="primary" onClick={() => change({ range: 'all', zoom: null })}>
          Look for {isolated(view.topic)} at all times
        </button>
      )}
      {sources
        .toSorted((a, b) => b.total - a.total)
        .slice(0, 4)
        .map((source, index) => (
          <ShowSource
            key={source.source}
            source={source}
            change={change}
            class={index === 0 && (allTime || !view.topic) ? 'primary' : ''}
          />
        ))}
    </Blank>
  );
}

function Blank({ title, children }: { title: string; children: ComponentChildren }): JSX.Element {
  return (
    <section class="card blank">
      <h2>{title}</h2>
      {children}
    </section>
  );
}
