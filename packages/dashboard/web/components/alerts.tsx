import type { Alert } from '@undertone/contract';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { HOUR, MINUTE, moment, percent, whole } from '../model/format.js';
import { keyOf } from '../model/posts.js';
import { type ChangeView, phrase, type View } from '../model/view.js';
import { revealFeed } from './feed.js';
import { Icon } from './icon.js';
import { PostItem } from './post-item.js';

const SHOWN_AT_FIRST = 3;

export function Alerts({ alerts, change }: { alerts: Alert[]; change: ChangeView }): JSX.Element {
  const [all, setAll] = useState(false);
  const shown = all
    ? alerts
    : alerts.filter(({ state }, index) => state === 'firing' || index < SHOWN_AT_FIRST);
  return (
    <section class="card alerts" aria-labelledby="alerts-title">
      <h2 id="alerts-title" class="unseen">
        Alerts
      </h2>
      {shown.map((alert) => (
        <AlertItem key={alert.id} alert={alert} change={change} />
      ))}
      {shown.length < alerts.length && (
        <button class="link" onClick={() => setAll(true)}>
          Show all {alerts.length} alerts
        </button>
      )}
    </section>
  );
}

function AlertItem({ alert, change }: { alert: Alert; change: ChangeView }): JSX.Element {
  const { topic, state, firedAt, resolvedAt, recent, baseline, terms, posts } = alert;

  function showPosts(q: string): void {
    change({ ...viewOf(alert), q, sentiment: 'negative' });
    revealFeed();
  }

  return (
    <details class={`alert ${state}`} id={`alert-${alert.id}`}>
      <summary>
        <span class="badge">
          <Icon name={resolvedAt ? 'check' : 'warning'} />
          {resolvedAt ? 'Resolved' : 'Alert'}
        </span>
        <span class="what">
          <strong>
            <bdi>{topic}</bdi>: {percent(recent.share)} negative
          </strong>
          , up from {percent(baseline.share)}
          {terms.length > 0 && <span class="muted"> · {terms.slice(0, 3).join(', ')}</span>}
        </span>
        <span class="muted">
          {resolvedAt ? `${moment(firedAt)} to ${moment(resolvedAt)}` : `Since ${moment(firedAt)}`}
        </span>
        <Icon name="chevron" />
      </summary>
      <div class="stack">
        <p class="muted">
          {whole(recent.negative)} of {whole(recent.total)} posts were negative from {moment(recent.from)} to{' '}
          {moment(recent.to)}, against {whole(baseline.negative)} of {whole(baseline.total)} in the 24 hours
          before. Copies count once.{' '}
          <button class="link" onClick={() => showPosts('')}>
            Zoom to this alert
          </button>
        </p>
        <div class="chips">
          {terms.map((term) => (
            <button key={term} class="chip" onClick={() => showPosts(phrase(term))}>
              <bdi>{term}</bdi>
            </button>
          ))}
        </div>
        <ul class="posts">
          {posts.map((post) => (
            <PostItem key={keyOf(post)} post={post} />
          ))}
        </ul>
      </div>
    </details>
  );
}

/** The alert's topic, from a little before it to its end. One that began lately stays live. */
function viewOf({ topic, recent, resolvedAt }: Alert): Partial<View> {
  const from = Date.parse(recent.from);
  if (!resolvedAt && Date.now() - from < HOUR) return { topic, source: '', range: '1h', zoom: null };
  const to = resolvedAt ? Date.parse(resolvedAt) : Date.now();
  const zoom = { from: Math.floor(from / MINUTE - 30) * MINUTE, to: Math.ceil(to / MINUTE) * MINUTE };
  return { topic, source: '', zoom };
}

export function revealAlert(id: string): void {
  const details = document.getElementById(`alert-${id}`) as HTMLDetailsElement | null;
  if (!details) return;
  details.open = true;
  details.querySelector('summary')?.focus();
  details.scrollIntoView({ block: 'nearest' });
}
