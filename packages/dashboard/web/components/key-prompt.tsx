import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { ApiError, request, urlOf } from '../api/client.js';
import { hasKey, keyHeader, rememberKey } from '../api/key.js';
import { useAction } from '../hooks/use-action.js';
import { ErrorText } from './error-text.js';
import { Brand } from './icon.js';

const WRONG_KEY = 'That is not the key. Compare it with API_KEY in the server’s settings.';

export function KeyPrompt({ onAccepted }: { onAccepted: () => void }): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  const { run, error } = useAction();
  useEffect(() => input.current?.focus(), []);

  async function tryKey(key: string): Promise<void> {
    // A header cannot carry other characters, so no key has them.
    if (!/^[ -~]+$/.test(key)) throw new Error(WRONG_KEY);
    await request(urlOf('topics'), { headers: keyHeader(key) }).catch((error: unknown) => {
      throw error instanceof ApiError && error.status === 401 ? new Error(WRONG_KEY) : error;
    });
    rememberKey(key);
    onAccepted();
  }

  function submit(event: Event): void {
    event.preventDefault();
    run(() => tryKey(input.current!.value.trim()));
  }

  return (
    <main class="gate">
      <form class="card stack" onSubmit={submit}>
        <Brand />
        <p class="muted">
          {hasKey() ? 'The key has changed. Enter the new ' : 'This server is locked. Enter its '}
          <code>API_KEY</code>, and this browser will remember it.
        </p>
        <label class="field">
          API key
          <input ref={input} type="password" autocomplete="current-password" required />
        </label>
        <ErrorText error={error} />
        <button class="primary">Open the dashboard</button>
      </form>
    </main>
  );
}
