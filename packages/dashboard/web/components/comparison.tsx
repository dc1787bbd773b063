import type { Comparison } from '@undertone/contract';
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { ComparedTopics } from '../api/comparison.js';
import { comparisonDesign, DASHES } from '../chart/designs.js';
import { Plot } from '../chart/plot.js';
import { comparedSeriesOf } from '../chart/series.js';
import type { Polled } from '../hooks/use-polled.js';
import { type Bar, scoredOf, shareOf } from '../model/bars.js';
import { percent, whole } from '../model/format.js';
import { differs, periodBefore } from '../model/mood.js';
import { describeScope } from '../model/scope.js';
import type { ChangeView, View } from '../model/view.js';
import { ErrorText } from './error-text.js';
import { Icon } from './icon.js';

interface Props {
  view: View;
  change: ChangeView;
}

export function ComparisonCard({
  comparison,
  view,
  change,
}: Props & { comparison: Polled<ComparedTopics> }): JSX.Element | null {
  const { data, stale, error } = comparison;
  if (!error && (data?.items.length ?? 0) < 2) return null;
  return (
    <section class="card comparison" aria-labelledby="comparison-title" aria-busy={stale && !error}>
      <div class="heading">
        <h2 id="comparison-title">How the topics compare</h2>
        <span class="note">{describeScope({ ...view, topic: '' })}</span>
      </div>
      {data && !(stale && error) ? (
        <div class="halves">
          <table>
            <thead>
              <tr>
                <th scope="col">Topic</th>
                <th scope="col">Posts</th>
                <th scope="col">Share of mentions</th>
                <th scope="col">Positive</th>
                <th scope="col">Negative</th>
              </tr>
            </thead>
            <tbody>
              {data.items.map((item, index) => (
                <Row
                  key={item.topic}
                  item={item}
                  line={index < data.lines.length ? index : null}
                  view={view}
                  change={change}
                />
              ))}
            </tbody>
          </table>
          {!!data.lines[0]?.length && <Lines key={data.lines.length} lines={data.lines} />}
        </div>
      ) : (
        <ErrorText error={error} />
      )}
    </section>
  );
}

function Row({ item, line, view, change }: Props & { item: Comparison; line: number | null }): JSX.Element {
  const { topic, total, share, previous } = item;
  const scored = scoredOf(item) > 0;
  const moved = scored && previous && differs(item, previous, 'negative');
  const direction = moved && (shareOf(item, 'negative') > shareOf(previous, 'negative') ? 'up' : 'down');
  const note = moved
    ? `${direction} from ${percent(shareOf(previous, 'negative'))} in ${periodBefore(view)}`
    : undefined;
  return (
    <tr style={{ '--tone': `var(--topic-${line}, var(--neutral))` }}>
      <th scope="row">
        <button
          aria-pressed={view.topic === topic}
          onClick={() => change({ topic: view.topic === topic ? '' : topic })}
        >
          <svg viewBox="0 0 22 4" aria-hidden="true">
            {line !== null && <path d="M0 2h22" stroke-dasharray={DASHES[line]!.join(' ')} />}
          </svg>
          <bdi>{topic}</bdi>
        </button>
      </th>
      <td>{whole(total)}</td>
      <td>
        <span class="mentions">
          <span class="meter">
            <span style={{ width: `${100 * share}%` }} />
          </span>
          {percent(share)}
        </span>
      </td>
      <td>{scored ? percent(shareOf(item, 'positive')) : '–'}</td>
      <td title={note}>
        {direction && <Icon name={direction} />}
        {scored ? percent(shareOf(item, 'negative')) : '–'}
        {note && <span class="unseen">, {note}</span>}
      </td>
    </tr>
  );
}

function Lines({ lines }: { lines: Bar[][] }): JSX.Element {
  const series = useMemo(() => comparedSeriesOf(lines), [lines]);
  const span = { from: lines[0]![0]!.from, to: lines[0]!.at(-1)!.to };
  return (
    <div class="timeline" role="img" aria-label="Chart of each topic's negative share over time">
      <h3>
        Negative share<span class="note">, smoothed where posts are few</span>
      </h3>
      <Plot class="compared" design={comparisonDesign(lines.length)} span={span} {...series} />
    </div>
  );
}
