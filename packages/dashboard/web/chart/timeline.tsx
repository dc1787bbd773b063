import type { JSX } from 'preact';
import { useMemo, useRef } from 'preact/hooks';
import type { Overview } from '../api/overview.js';
import { classOfChange, iconOfChange, revealChange } from '../components/changes.js';
import { Icon, Mark } from '../components/icon.js';
import { type Bar, scoredOf, stepName } from '../model/bars.js';
import { aboutTopic, isGoingOn, nameOfChange, type ShownChange } from '../model/changes.js';
import { capitalized, counted, moment, percent, period, whole } from '../model/format.js';
import { smoothingOf } from '../model/shares.js';
import { SENTIMENTS, type Span } from '../model/view.js';
import { shareDesign, volumeDesign } from './designs.js';
import { Plot } from './plot.js';
import { seriesOf } from './series.js';
import { useCursor } from './use-cursor.js';

const HELP =
  'Chart of sentiment and volume over time. Arrow keys read it, with Shift they select, and Enter zooms.';

export function Timeline({
  overview,
  changes: allChanges,
  onZoom,
}: {
  overview: Overview;
  changes: ShownChange[];
  onZoom: (span: Span) => void;
}): JSX.Element {
  const { bars, step, view } = overview;
  const area = useRef<HTMLDivElement>(null);
  const { bar, selected, handlers } = useCursor(bars, area, onZoom);
  const edges = allChanges.flatMap((change) =>
    isGoingOn(change) ? [change.from] : [change.from, change.to],
  );
  const { shares, volumes, ends } = useMemo(() => seriesOf(bars, edges), [bars, edges.join()]);
  const span = { from: bars[0]!.from, to: bars.at(-1)!.to };
  const placeOf = (time: number): number =>
    Math.min(1, Math.max(0, (time - span.from) / (span.to - span.from)));
  const across = (from: number, to: number): { left: string; right: string } => ({
    left: `${100 * placeOf(from)}%`,
    right: `${100 - 100 * placeOf(to)}%`,
  });
  const changes = allChanges.filter(({ from, to }) => from <= span.to && to >= span.from);
  // Labels would cover each other, so only a change with room around it gets one.
  const hasRoom = (from: number): boolean =>
    changes.every((other) => other.from === from || Math.abs(placeOf(other.from) - placeOf(from)) > 0.25);

  return (
    <div class="timeline">
      <div class="heading">
        <h3>
          Share of scored posts
          <span class="note">
            {smoothingOf(bars) > 0 && ', smoothed'}. The wider the band, the fewer the posts
          </span>
        </h3>
        <span class="note hint">Drag to zoom</span>
      </div>
      <div class="frame">
        <div class="plots" tabIndex={0} role="application" aria-label={HELP} {...handlers}>
          <Plot class="shares" design={shareDesign} span={span} {...shares} />
          <h3>Posts per {stepName(step)}</h3>
          <Plot class="volumes" design={volumeDesign} span={span} {...volumes} />
        </div>
        <div class="overlay" ref={area}>
          {changes.map((change) => (
            <div
              key={change.key}
              class={`band ${classOfChange(change)} ${placeOf(change.from) > 0.75 ? 'late' : ''}`}
              style={across(change.from, isGoingOn(change) ? span.to : change.to)}
            >
              <button
                class="badge"
                aria-label={`${nameOfChange(change)}${aboutTopic(change.topic)}, ${moment(change.from)}`}
                onClick={() => revealChange(change)}
              >
                <Icon name={iconOfChange(change)} />
                {hasRoom(change.from) && <bdi>{(!view.topic && change.topic) || nameOfChange(change)}</bdi>}
              </button>
            </div>
          ))}
          {selected && <div class="selection" style={across(selected.from, selected.to)} />}
          <div class="line-ends">
            {ends.map(({ side, time, height }) => (
              <span key={side} style={{ left: `${100 * placeOf(time)}%`, bottom: `${100 * height}%` }}>
                <Mark sentiment={side} />
              </span>
            ))}
          </div>
          <div aria-live="polite">
            {bar && <Readout bar={bar} from={placeOf(bar.from)} to={placeOf(bar.to)} />}
          </div>
        </div>
      </div>
    </div>
  );
}

/** Stands beside the bar, on whichever side has more room. */
function Readout({ bar, from, to }: { bar: Bar; from: number; to: number }): JSX.Element {
  const scored = scoredOf(bar);
  const place =
    from + to < 1
      ? { left: `min(${100 * to}%, 100% - 190px)` }
      : { right: `min(${100 - 100 * from}%, 100% - 190px)` };
  return (
    <div class="readout" style={place}>
      <p class="note">{period(bar.from, bar.to)}</p>
      <strong>{counted(bar.total, 'post')}</strong>
      {SENTIMENTS.filter((sentiment) => bar[sentiment] > 0).map((sentiment) => (
        <p key={sentiment} class="row">
          <Mark sentiment={sentiment} />
          <span>{capitalized(sentiment)}</span> <span>{whole(bar[sentiment])}</span>{' '}
          <span class="muted">{sentiment !== 'unscored' && percent(bar[sentiment] / scored)}</span>
        </p>
      ))}
    </div>
  );
}
