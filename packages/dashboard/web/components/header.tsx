import type { StoredSource, Topic } from '@undertone/contract';
import type { JSX } from 'preact';
import { useReadOnly } from '../hooks/use-read-only.js';
import { capitalized, period, sourceLabel } from '../model/format.js';
import { type ChangeView, RANGES, spanOf, spanOfSources, type View } from '../model/view.js';
import { Brand, Icon } from './icon.js';
import { Picker } from './picker.js';
import { SearchBox } from './search-box.js';

const DIALOGS = ['topics', 'sources', 'import', 'export'] as const;
export type DialogName = (typeof DIALOGS)[number] | 'dates';

interface Props {
  view: View;
  change: ChangeView;
  topics: Topic[];
  sources: StoredSource[];
  onOpen: (dialog: DialogName) => void;
}

export function Header({ view, change, topics, sources, onOpen }: Props): JSX.Element {
  const readOnly = useReadOnly();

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
      <div class="actions">
        {DIALOGS.filter((name) => !readOnly || name === 'sources' || name === 'export').map((name) => (
          <button key={name} class="quiet" onClick={() => onOpen(name)}>
            <Icon name={name} />
            <span>{capitalized(name)}</span>
          </button>
        ))}
      </div>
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
        <SearchBox q={view.q} onSearch={(q) => change({ q })} />
        <RangePicker view={view} change={change} onOpen={onOpen} />
      </div>
    </header>
  );
}

function RangePicker({ view, change, onOpen }: Pick<Props, 'view' | 'change' | 'onOpen'>): JSX.Element {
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
        <button
          aria-label="Pick dates"
          title="Pick dates"
          aria-pressed={!!view.zoom}
          onClick={() => onOpen('dates')}
        >
          <Icon name="calendar" />
        </button>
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
