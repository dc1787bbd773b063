import type { StoredSource, Topic } from '@undertone/contract';
import type { JSX } from 'preact';
import { capitalized, period, sourceLabel } from '../model/format.js';
import { type ChangeView, RANGES, spanOf, spanOfSources, type View } from '../model/view.js';
import { Brand, Icon } from './icon.js';
import { Picker } from './picker.js';

const DIALOGS = ['topics', 'import', 'export'] as const;
export type DialogName = (typeof DIALOGS)[number];

interface Props {
  view: View;
  change: ChangeView;
  topics: Topic[];
  sources: StoredSource[];
  onOpen: (dialog: DialogName) => void;
}

export function Header({ view, change, topics, sources, onOpen }: Props): JSX.Element {
  /** A source with nothing in the chosen times is shown where its posts are. */
  function pickSource(source: string): void {
    const span = spanOf(view, Date.now());
    const posts = spanOfSources(sources.filter((item) => item.source === source));
    const outside = span && posts && (posts.to <= span.from || posts.from >= span.to);
    change(outside ? { source, range: 'all', zoom: null } : { source });
  }

  return (
    <header class="top">
      <Brand />
      <div class="pickers">
        <Picker
          label="Topic"
          any="All topics"
          values={topics.map(({ name }) => name)}
          value={view.topic}
          onPick={(topic) => change({ topic })}
        />
        <Picker
          label="Source"
          any="All sources"
          values={sources.map(({ source }) => source)}
          nameOf={sourceLabel}
          value={view.source}
          onPick={pickSource}
        />
        <RangePicker view={view} change={change} />
      </div>
      <div class="actions">
        {DIALOGS.map((name) => (
          <button key={name} class="quiet" onClick={() => onOpen(name)}>
            <Icon name={name} />
            <span>{capitalized(name)}</span>
          </button>
        ))}
      </div>
    </header>
  );
}

function RangePicker({ view, change }: Pick<Props, 'view' | 'change'>): JSX.Element {
  const ranges = [...Object.keys(RANGES), 'all'] as View['range'][];
  return (
    <>
      <div class="segments" role="group" aria-label="Time range">
        {ranges.map((range) => (
          <button
            key={range}
            title={range === 'all' ? 'All time' : `The last ${RANGES[range].name}`}
            aria-pressed={!view.zoom && view.range === range}
            onClick={() => change({ range, zoom: null })}
          >
            {capitalized(range)}
          </button>
        ))}
      </div>
      {view.zoom && (
        <button class="zoom" onClick={() => change({ zoom: null })}>
          <span class="unseen">Undo the zoom to </span>
          {period(view.zoom.from, view.zoom.to)}
          <Icon name="close" />
        </button>
      )}
    </>
  );
}
