import type { ComponentChildren, JSX } from 'preact';
import type { Overview } from '../api/overview.js';
import { scoredOf, shareOf } from '../model/bars.js';
import { capitalized, compact, percent, whole } from '../model/format.js';
import { periodBefore } from '../model/mood.js';
import { Icon, Mark } from './icon.js';

interface Change {
  by: number;
  /** The size of the change, in words. */
  size: string;
  from: string;
}

export function Figures({ overview: { summary, before, view } }: { overview: Overview }): JSX.Element {
  const scored = scoredOf(summary) > 0;
  const comparable = scored && before !== null && scoredOf(before) > 0;
  const against = periodBefore(view);
  const earlier = before ? 'Earlier period incomplete' : 'No earlier period';
  const uncompared = view.range === 'all' && !view.zoom ? 'In all' : earlier;
  return (
    <dl class="figures">
      {(['positive', 'negative'] as const).map((side) => (
        <Figure
          key={side}
          value={scored ? percent(shareOf(summary, side)) : '–'}
          change={comparable ? shareChange(shareOf(summary, side), shareOf(before, side)) : null}
          against={against}
          otherwise={`${whole(summary[side])} of ${whole(scoredOf(summary))}`}
        >
          <Mark sentiment={side} />
          {capitalized(side)}
        </Figure>
      ))}
      <Figure
        value={summary.meanScore?.toFixed(2) ?? '–'}
        change={comparable ? scoreChange(summary.meanScore!, before.meanScore!) : null}
        against={against}
        otherwise="On a scale of 0 to 1"
      >
        Mean score
      </Figure>
      <Figure
        value={short(summary.total)}
        change={before?.complete ? volumeChange(summary.total, before.total) : null}
        against={against}
        otherwise={uncompared}
      >
        Posts{summary.unscored > 0 && `, ${whole(summary.unscored)} unscored`}
      </Figure>
    </dl>
  );
}

interface FigureProps {
  children: ComponentChildren;
  value: string;
  change: Change | null;
  against: string;
  otherwise: string;
}

function Figure({ children, value, change, against, otherwise }: FigureProps): JSX.Element {
  return (
    <div>
      <dt>{children}</dt>
      <dd class="value">
        {value}
        {!!change?.by && (
          <span class="change">
            <Icon name={change.by > 0 ? 'up' : 'down'} />
            <span class="unseen">{change.by > 0 ? ' up ' : ' down '}</span>
            {change.size}
          </span>
        )}
      </dd>
      <dd class="note">{change ? `${change.from} ${against}` : otherwise}</dd>
    </div>
  );
}

function short(count: number): string {
  return count < 100_000 ? whole(count) : compact(count);
}

// Changes are taken between the rounded figures, so that what is on the page adds up.
function hundredthsBetween(now: number, before: number): number {
  return Math.round(now * 100) - Math.round(before * 100);
}

function shareChange(now: number, before: number): Change {
  const by = hundredthsBetween(now, before);
  return { by, size: `${Math.abs(by)} ${Math.abs(by) === 1 ? 'pt' : 'pts'}`, from: percent(before) };
}

function scoreChange(now: number, before: number): Change {
  const by = Number(now.toFixed(2)) - Number(before.toFixed(2));
  return { by, size: Math.abs(by).toFixed(2), from: before.toFixed(2) };
}

function volumeChange(now: number, before: number): Change {
  const by = hundredthsBetween(now / before, 1);
  return {
    by,
    size: by >= 900 ? `${whole(Math.round(now / before))}×` : `${Math.abs(by)}%`,
    from: short(before),
  };
}
