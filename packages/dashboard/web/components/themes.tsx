import type { Theme } from '@undertone/contract';
import type { JSX } from 'preact';
import type { Reasons } from '../api/themes.js';
import type { Polled } from '../hooks/use-polled.js';
import type { Side } from '../model/counts.js';
import { percent, whole } from '../model/format.js';
import { periodBefore } from '../model/mood.js';
import { dropTheme, otherWords, pickTheme, searchAround, trendOf } from '../model/themes.js';
import { type ChangeView, phrase, type View } from '../model/view.js';
import { ErrorText } from './error-text.js';
import { Icon, Mark } from './icon.js';

interface Props {
  reasons: Polled<Reasons>;
  view: View;
  change: ChangeView;
}

const WORDING = {
  negative: { title: 'What people complain of', posts: 'complaints' },
  positive: { title: 'What people praise', posts: 'praise' },
};

export function Themes(props: Props): JSX.Element {
  return (
    <div class="card themes" aria-busy={props.reasons.stale}>
      <ThemeList side="negative" {...props} />
      <ThemeList side="positive" {...props} />
    </div>
  );
}

function ThemeList({ side, reasons, view, change }: Props & { side: Side }): JSX.Element {
  const data = reasons.stale && reasons.error ? undefined : reasons.data;
  const themes = data?.[side].toSorted((a, b) => b.total - a.total) ?? [];
  const most = Math.max(...themes.map(({ total }) => total));
  const aspects = (data?.aspects ?? [])
    .filter(({ negative, positive }) => (side === 'negative' ? negative > positive : positive > negative))
    .slice(0, 4);

  function picker(
    label: string,
    q: string,
    sentiment: View['sentiment'],
  ): { 'aria-pressed': boolean; onClick: () => void } {
    // A theme is identified by its label, since its words change as posts come in.
    const pressed = view.theme === label && view.sentiment === sentiment;
    return {
      'aria-pressed': pressed,
      onClick() {
        change(pressed ? dropTheme(view) : pickTheme(view, label, q, sentiment));
        if (!pressed) revealFigures();
      },
    };
  }

  return (
    <section class={side} aria-labelledby={`${side}-title`}>
      <div class="heading">
        <h2 id={`${side}-title`}>
          <Mark sentiment={side} />
          {WORDING[side].title}
        </h2>
        {themes.length > 0 && <span class="note">Posts</span>}
      </div>
      {!data && <ErrorText error={reasons.error} />}
      {themes.length === 0 && !reasons.error && (
        <p class="muted">
          {data ? `No theme stands out in the ${WORDING[side].posts}.` : 'Reading the posts…'}
        </p>
      )}
      <ol>
        {themes.map((theme) => (
          <li key={theme.label}>
            <button
              class="theme"
              title={`${percent(theme.share)} of the ${WORDING[side].posts}`}
              {...picker(theme.label, theme.q, side)}
            >
              <span class="name">
                <bdi>{theme.label}</bdi> <Trend theme={theme} view={view} />
              </span>
              <bdi class="words note">{otherWords(theme)}</bdi>
              <span class="meter">
                <span style={{ width: `${(100 * theme.total) / most}%` }} />
              </span>
              <span class="count">{whole(theme.total)}</span>
            </button>
          </li>
        ))}
      </ol>
      {aspects.length > 0 && (
        <div class="chips" role="group" aria-label={`Things with ${side} opinions`}>
          {aspects.map(({ target, assessments, ...counts }) => (
            <button
              key={target}
              class="chip"
              title={assessments.join(', ')}
              {...picker(target, `${searchAround(view)} ${phrase(target)}`.trim(), '')}
            >
              <bdi>{target}</bdi> <span class="muted">{whole(counts[side])}</span>
            </button>
          ))}
        </div>
      )}
    </section>
  );
}

function Trend({ theme, view }: { theme: Theme; view: View }): JSX.Element | null {
  const trend = trendOf(theme);
  if (!trend) return null;
  return (
    <span
      class={`trend ${trend}`}
      title={`${percent(theme.share)} now, ${percent(theme.previousShare!)} in ${periodBefore(view)}`}
    >
      {trend !== 'new' && <Icon name={trend} />}
      {{ new: 'New', up: 'Growing', down: 'Fading' }[trend]}
    </span>
  );
}

/** A click changes the figures and the chart, which on a small screen are out of sight. */
function revealFigures(): void {
  const figures = document.getElementById('figures');
  if (figures && figures.getBoundingClientRect().top < 0) figures.scrollIntoView({ block: 'start' });
}
