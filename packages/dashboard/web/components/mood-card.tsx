import type { Terms } from '@undertone/contract';
import type { JSX } from 'preact';
import type { Overview } from '../api/overview.js';
import { Timeline } from '../chart/timeline.js';
import type { Polled } from '../hooks/use-polled.js';
import { counted } from '../model/format.js';
import { describeMood } from '../model/mood.js';
import { type ChangeView, RANGES } from '../model/view.js';
import { Figures } from './figures.js';
import { ShowSource } from './notices.js';

interface Props {
  overview: Polled<Overview>;
  terms?: Terms;
  pending: number;
  change: ChangeView;
  onImport: () => void;
}

export function MoodCard({ overview: { data, error, stale }, terms, ...rest }: Props): JSX.Element {
  if (!data || (stale && error)) {
    return (
      <section class="card blank" aria-busy={!error}>
        <h2>{error ? 'The figures could not be loaded' : 'Reading the mood…'}</h2>
        <p>{error}</p>
      </section>
    );
  }
  if (data.summary.total === 0) return <NoPosts overview={data} {...rest} />;

  const { headline, detail } = describeMood(data, terms);
  return (
    <section class="card mood" aria-busy={stale}>
      <h2>{headline}</h2>
      <p class="lede">{detail}</p>
      <Figures overview={data} />
      {data.bars.length > 0 && <Timeline overview={data} onZoom={(zoom) => rest.change({ zoom })} />}
      {data.offChart > 0 && (
        <p class="note">
          The chart leaves out {counted(data.offChart, 'post')} dated in the future or decades ago.
        </p>
      )}
    </section>
  );
}

function NoPosts({
  overview,
  pending,
  change,
  onImport,
}: Omit<Props, 'overview'> & { overview: Overview }): JSX.Element {
  const { view, sources } = overview;
  const waiting =
    pending > 0 && `${counted(pending, 'post')} ${pending === 1 ? 'is' : 'are'} on the way to being scored.`;
  if (sources.length === 0) {
    return (
      <section class="card blank">
        <img src="icon.svg" alt="" width={48} height={48} />
        <h2>No posts yet</h2>
        <p>
          {waiting || (
            <>
              They appear here as soon as they are scored. Follow a source with <code>SOURCES=bluesky</code>,
              send posts to <code>POST /v1/posts</code>, or drop a file on this page.
            </>
          )}
        </p>
        <button class="primary" onClick={onImport}>
          Import a file
        </button>
      </section>
    );
  }

  const when = view.zoom
    ? 'in this period'
    : view.range === 'all'
      ? 'match'
      : `in the last ${RANGES[view.range].name}`;
  return (
    <section class="card blank">
      <h2>No posts {when}</h2>
      <p>
        {waiting ||
          `There are posts at other times${view.topic || view.source ? ', topics or sources' : ''}.`}
      </p>
      {sources
        .toSorted((a, b) => b.total - a.total)
        .slice(0, 4)
        .map((source, index) => (
          <ShowSource
            key={source.source}
            source={source}
            change={change}
            class={index === 0 ? 'primary' : ''}
          />
        ))}
    </section>
  );
}
