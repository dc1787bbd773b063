import type { JSX } from 'preact';
import type { Overview } from '../api/overview.js';
import type { Reasons } from '../api/themes.js';
import { Timeline } from '../chart/timeline.js';
import type { Polled } from '../hooks/use-polled.js';
import type { ShownChange } from '../model/changes.js';
import { counted } from '../model/format.js';
import { describeMood } from '../model/mood.js';
import { describeScope } from '../model/scope.js';
import { dropTheme } from '../model/themes.js';
import { Figures } from './figures.js';
import { NoPosts, type NoPostsProps } from './no-posts.js';
import { ReportLink } from './report-link.js';
import { SourceGaps } from './source-gaps.js';

interface Props extends Omit<NoPostsProps, 'overview'> {
  overview: Polled<Overview>;
  changes: ShownChange[];
  /** Why changes could not be looked for. The figures stand without them. */
  changesError?: string;
  reasons?: Reasons;
}

export function MoodCard({
  overview: { data, error, stale },
  changes,
  changesError,
  reasons,
  ...rest
}: Props): JSX.Element {
  if (!data || (stale && error)) {
    return (
      <section class="card blank" aria-busy={!error}>
        <h2>{error ? 'The figures could not be loaded' : 'Reading the mood…'}</h2>
        <p>{error}</p>
      </section>
    );
  }
  if (data.summary.total === 0) return <NoPosts overview={data} {...rest} />;

  const { view, bars, offChart } = data;
  const { headline, detail } = describeMood({ ...data, changes }, reasons);
  return (
    <section class="card mood" aria-busy={stale}>
      <h2>{headline}</h2>
      <p class="lede">{detail}</p>
      <div class="scope" id="figures">
        <p>
          <strong>
            <bdi>{view.topic || 'All topics'}</bdi>
          </strong>{' '}
          <span class="muted">{describeScope(view)}</span>{' '}
          {view.q && (
            <button class="link" onClick={() => rest.change(view.theme ? dropTheme(view) : { q: '' })}>
              Clear
            </button>
          )}
        </p>
        <ReportLink view={view} />
      </div>
      <Figures overview={data} />
      {bars.length > 0 && (
        <Timeline overview={data} changes={changes} onZoom={(zoom) => rest.change({ zoom })} />
      )}
      {offChart > 0 && (
        <p class="note">
          The chart leaves out {counted(offChart, 'post')} dated in the future or decades ago.
        </p>
      )}
      <SourceGaps overview={data} status={rest.status} />
      {changesError && <p class="note">Changes could not be looked for: {changesError}</p>}
    </section>
  );
}
