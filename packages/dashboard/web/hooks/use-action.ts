import { useState } from 'preact/hooks';
import { messageOf } from '../api/client.js';

export interface Action {
  run: (work: () => Promise<unknown>) => void;
  busy: boolean;
  error?: string;
}

/** Something the user set off, with whether it is under way and why it failed. */
export function useAction(): Action {
  const [state, setState] = useState<Omit<Action, 'run'>>({ busy: false });

  function run(work: () => Promise<unknown>): void {
    if (state.busy) return;
    setState({ busy: true });
    work().then(
      () => setState({ busy: false }),
      (error) => setState({ busy: false, error: messageOf(error) }),
    );
  }

  return { ...state, run };
}
