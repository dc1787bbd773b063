import type { JSX } from 'preact';
import { useAction } from '../hooks/use-action.js';
import { Icon } from './icon.js';

/** What an action did, and how to take it back where that is possible. */
export interface Outcome {
  message: string;
  undo?: () => Promise<unknown>;
}

/** Stays until it is closed or replaced, since the post that it is about may have left the feed. */
export function Toast({ outcome, onClose }: { outcome: Outcome; onClose: () => void }): JSX.Element {
  const { message, undo } = outcome;
  const { run, error } = useAction();
  return (
    <div class="toast">
      <span>{error ?? message}</span>
      {undo && <button onClick={() => run(() => undo().then(onClose))}>Undo</button>}
      <button aria-label="Dismiss" onClick={onClose}>
        <Icon name="close" />
      </button>
    </div>
  );
}
