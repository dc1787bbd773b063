import type { SourceSwitch, Follow as Followed } from '@undertone/contract';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { ask, urlOf } from '../api/client.js';
import { useAction } from '../hooks/use-action.js';
import { listed } from '../model/format.js';
import { listOf } from '../model/topic-draft.js';
import { type ChangeView, parseView } from '../model/view.js';
import { ErrorText } from './error-text.js';

interface Props {
  available: SourceSwitch[];
  change: ChangeView;
  onChanged: () => void;
}

/** The first screen's one question. */
export function Follow({ available, change, onChanged }: Props): JSX.Element {
  const [typed, setTyped] = useState('');
  const { run, busy, error } = useAction();
  const keyless = available.filter(({ keyless, sample }) => keyless && !sample).map(({ label }) => label);

  async function follow(): Promise<void> {
    const { topics } = await ask<Followed>('POST', urlOf('follow'), { names: listOf(typed, ',') });
    change({ ...parseView(''), topic: topics[0]?.name ?? '', range: '30d' });
    onChanged();
  }

  function submit(event: Event): void {
    event.preventDefault();
    run(follow);
  }

  return (
    <form class="card follow" onSubmit={submit}>
      <div>
        <h2>
          <label for="follow">What do you want to follow?</label>
        </h2>
        <p class="muted" id="follow-hint">
          Your answer turns on {listed(keyless)}, and reads the recent past. No account is needed, and nothing
          is fetched until then.
        </p>
      </div>
      <div class="stack">
        <div class="answer">
          <input
            id="follow"
            aria-describedby="follow-hint"
            dir="auto"
            required
            pattern=".*[^\s.,].*"
            autocomplete="off"
            placeholder="Your product, and any rivals after commas"
            value={typed}
            onInput={(event) => setTyped(event.currentTarget.value)}
          />
          <button class="primary">{busy ? 'Starting…' : 'Follow'}</button>
        </div>
        <ErrorText error={error} />
      </div>
    </form>
  );
}
