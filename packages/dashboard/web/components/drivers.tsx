import type { Aspects, Terms } from '@undertone/contract';
import type { JSX } from 'preact';
import { get } from '../api/client.js';
import type { Side } from '../model/counts.js';
import type { Polled } from '../hooks/use-polled.js';
import { counted, whole } from '../model/format.js';
import { type ChangeView, filtersOf, phrase, type View } from '../model/view.js';
import { ErrorText } from './error-text.js';
import { revealFeed } from './feed.js';
import { Mark } from './icon.js';

interface Reasons {
  terms: Terms;
  aspects: Aspects['items'];
}

interface Props {
  drivers: Polled<Reasons>;
  view: View;
  change: ChangeView;
}

const PER_SIDE = 6;

export async function loadDrivers(view: View, signal: AbortSignal): Promise<Reasons> {
  const [terms, { items: aspects }] = await Promise.all([
    get<Terms>('terms', { ...filtersOf(view), limit: PER_SIDE }, signal),
    get<Aspects>('aspects', { ...filtersOf(view), limit: 20 }, signal),
  ]);
  return { terms, aspects };
}

export function Drivers(props: Props): JSX.Element {
  return (
    <div class="card drivers" aria-busy={props.drivers.stale}>
      <DriverList side="negative" {...props} />
      <DriverList side="positive" {...props} />
    </div>
  );
}

function DriverList({ side, drivers, view, change }: Props & { side: Side }): JSX.Element {
  const data = drivers.stale && drivers.error ? undefined : drivers.data;
  const items = data?.terms.items.filter(({ sentiment }) => sentiment === side) ?? [];
  // The API's list runs from the most negative term to the most positive.
  const terms = side === 'positive' ? items.toReversed() : items;
  const most = Math.max(...terms.map((term) => term[side]));
  const aspects = (data?.aspects ?? [])
    .filter(({ negative, positive }) => (side === 'negative' ? negative > positive : positive > negative))
    .slice(0, 4);

  function filter(
    term: string,
    sentiment: View['sentiment'],
  ): { 'aria-pressed': boolean; onClick: () => void } {
    const pressed = view.q === phrase(term) && view.sentiment === sentiment;
    return {
      'aria-pressed': pressed,
      onClick() {
        change(pressed ? { q: '', sentiment: '' } : { q: phrase(term), sentiment });
        if (!pressed) revealFeed();
      },
    };
  }

  return (
    <section class={side} aria-labelledby={`${side}-title`}>
      <div class="heading">
        <h2 id={`${side}-title`}>
          <Mark sentiment={side} />
          What drives the {side}
        </h2>
        {data && (
          <span class="note">
            of {!data.terms.sample.complete && 'the last '}
            {counted(data.terms.sample[side], 'post')}
          </span>
        )}
      </div>
      {!data && <ErrorText error={drivers.error} />}
      {terms.length === 0 && !drivers.error && (
        <p class="muted">{data ? 'No words stand out yet.' : 'Comparing posts…'}</p>
      )}
      <ol>
        {terms.map((item) => (
          <li key={item.term}>
            <button
              class="term"
              title={`In ${whole(item.negative)} negative and ${whole(item.positive)} positive posts`}
              {...filter(item.term, side)}
            >
              <bdi>{item.term}</bdi>
              <span class="meter">
                <span style={{ width: `${(100 * item[side]) / most}%` }} />
              </span>
              <span class="count">{whole(item[side])}</span>
            </button>
          </li>
        ))}
      </ol>
      {aspects.length > 0 && (
        <div class="chips" role="group" aria-label={`Things with ${side} opinions`}>
          {aspects.map((aspect) => (
            <button
              key={aspect.target}
              class="chip"
              title={aspect.assessments.join(', ')}
              {...filter(aspect.target, '')}
            >
              <bdi>{aspect.target}</bdi> <span class="muted">{whole(aspect[side])}</span>
            </button>
          ))}
        </div>
      )}
    </section>
  );
}
