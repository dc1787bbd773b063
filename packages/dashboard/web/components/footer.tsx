import type { JSX } from 'preact';
import { forgetKey, hasKey } from '../api/key.js';
import { timeZone } from '../model/format.js';

export function Footer(): JSX.Element {
  function signOut(): void {
    forgetKey();
    location.reload();
  }

  return (
    <footer>
      <span>Times are in {timeZone().replaceAll('_', ' ')}</span>
      <a href="docs">API reference</a>
      {hasKey() && (
        <button class="link" onClick={signOut}>
          Forget the API key
        </button>
      )}
    </footer>
  );
}
