import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { isGoingOn, nameOfChange, type ShownChange, sizeOfChange, timeOfChange } from '../model/changes.js';
import { HOUR, MINUTE, moment, whole } from '../model/format.js';
import { keyOf, mergePosts } from '../model/posts.js';
import { pickTheme } from '../model/themes.js';
import { type ChangeView, RANGES, type View } from '../model/view.js';
import { Icon, type IconName } from './icon.js';
import { PostItem } from './post-item.js';

interface Props {
  view: View;
  change: ChangeView;
}

const SHOWN_AT_FIRST = 3;
const EXAMPLES = 3;

export function Changes({ changes, ...props }: Props & { changes: ShownChange[] }): JSX.Element {
  const [all, setAll] = useState(false);
  const folded = (item: ShownChange, index: number): boolean =>
    !all && index >= SHOWN_AT_FIRST && !isGoingOn(item);
  return (
    <section class="card changes" aria-labelledby="changes-title">
      <h2 id="changes-title" class="unseen">
        Changes
      </h2>
      {changes.map((item, index) => (
        <ChangeItem
          key={item.key}
          item={item}
          hidden={folded(item, index)}
          onOpen={() => index >= SHOWN_AT_FIRST && setAll(true)}
          {...props}
        />
      ))}
      {changes.some(folded) && (
        <button class="link" onClick={() => setAll(true)}>
          Show all {changes.length} changes
        </button>
      )}
    </section>
  );
}

interface ItemProps extends Props {
  item: ShownChange;
  hidden: boolean;
  onOpen: () => void;
}

function ChangeItem({ item, hidden, onOpen, view, change }: ItemProps): JSX.Element {
  const { topic, recent, baseline, themes, alert } = item;
  const [size, against] = sizeOfChange(item);
  const causes = themes.length > 0 ? themes.map(({ label }) => label) : (alert?.terms.slice(0, 3) ?? []);
  const posts =
    alert?.posts ??
    mergePosts(themes.flatMap(({ examples }) => examples.slice(0, themes.length > 1 ? 1 : EXAMPLES)));

  function zoom(fields: Partial<View> = {}): void {
    change({ ...viewAround(item), ...fields });
    scrollTo({ top: 0 });
  }

  return (
    <details class={`change-item ${classOfChange(item)}`} id={idOf(item)} hidden={hidden} onToggle={onOpen}>
      <summary>
        <span class="badge">
          <Icon name={iconOfChange(item)} />
          {nameOfChange(item)}
        </span>
        <span class="what">
          <strong>
            {topic && (
              <>
                <bdi>{topic}</bdi>:{' '}
              </>
            )}
            {size}
          </strong>
          , {against}
          {causes.length > 0 && <span class="muted"> · {causes.join(', ')}</span>}
        </span>
        <span class="muted">{timeOfChange(item)}</span>
        <Icon name="chevron" />
      </summary>
      <div class="stack">
        <p class="muted">
          {whole(recent.negative)} of {whole(recent.total)} posts were negative from {moment(recent.from)} to{' '}
          {moment(recent.to)}, against {whole(baseline.negative)} of {whole(baseline.total)} in the time
          before. Copies count once, and one author only a few times.
          {alert && ` An alert was raised at ${moment(alert.firedAt)}.`}{' '}
          <button class="link" onClick={() => zoom()}>
            Zoom to this change
          </button>
        </p>
        {themes.length > 0 && (
          <div class="chips">
            {themes.map(({ label, q, sentiment }) => (
              <button key={q} class="chip" onClick={() => zoom(pickTheme(view, label, q, sentiment))}>
                <bdi>{label}</bdi>
              </button>
            ))}
          </div>
        )}
        <ul class="posts">
          {posts.slice(0, EXAMPLES).map((post) => (
            <PostItem key={keyOf(post)} post={post} />
          ))}
        </ul>
      </div>
    </details>
  );
}

export function classOfChange({ direction, alert }: ShownChange): string {
  return direction === 'better' ? 'positive' : alert?.state === 'firing' ? 'negative firing' : 'negative';
}

export function iconOfChange({ direction }: ShownChange): IconName {
  return direction === 'better' ? 'check' : 'warning';
}

/** A view of the change, with an equally long time before it. The view of an ongoing change stays live. */
function viewAround(item: ShownChange): Partial<View> {
  const topic = item.topic ?? '';
  const from = item.from - Math.max(HOUR / 2, item.to - item.from);
  const range = (Object.keys(RANGES) as (keyof typeof RANGES)[]).find(
    (name) => RANGES[name].ms >= Date.now() - from,
  );
  if (isGoingOn(item) && range) return { topic, range, zoom: null };
  return {
    topic,
    zoom: { from: Math.floor(from / MINUTE) * MINUTE, to: Math.ceil(item.to / MINUTE) * MINUTE },
  };
}

function idOf({ key }: ShownChange): string {
  return `change-${encodeURIComponent(key)}`;
}

export function revealChange(item: ShownChange): void {
  const details = document.getElementById(idOf(item)) as HTMLDetailsElement | null;
  if (!details) return;
  details.hidden = false;
  details.open = true;
  details.querySelector('summary')?.focus();
  details.scrollIntoView({ block: 'nearest' });
}
