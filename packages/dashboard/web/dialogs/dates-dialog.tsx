import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { dayOf, spanOfDays } from '../model/days.js';
import type { ChangeView, Span } from '../model/view.js';
import { Dialog } from './dialog.js';

interface Props {
  /** The times that the page shows now. */
  span?: Span;
  change: ChangeView;
  onClose: () => void;
}

export function DatesDialog({ span, change, onClose }: Props): JSX.Element {
  const [first, setFirst] = useState(dayOf(span?.from ?? Date.now()));
  const [last, setLast] = useState(dayOf((span?.to ?? Date.now()) - 1));

  function submit(event: Event): void {
    event.preventDefault();
    change({ zoom: spanOfDays(first, last) });
    onClose();
  }

  return (
    <Dialog title="Pick dates" onClose={onClose}>
      <form class="stack" onSubmit={submit}>
        <div class="pair">
          <label class="field">
            First day
            <input
              type="date"
              required
              min="1000-01-01"
              max="9998-12-31"
              value={first}
              onInput={(event) => setFirst(event.currentTarget.value)}
            />
          </label>
          <label class="field">
            Last day
            <input
              type="date"
              required
              min={first}
              max="9998-12-31"
              value={last}
              onInput={(event) => setLast(event.currentTarget.value)}
            />
          </label>
        </div>
        <div class="buttons">
          <button class="primary">Show these days</button>
        </div>
      </form>
    </Dialog>
  );
}
