import type { Items, StoredImport } from '@undertone/contract';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { get, send, urlOf } from '../api/client.js';
import { ErrorText } from '../components/error-text.js';
import { useAction } from '../hooks/use-action.js';
import { usePolled } from '../hooks/use-polled.js';
import { counted, moment, SECOND } from '../model/format.js';

interface Props {
  /** Changes when an import ends. */
  revision: number;
  onUndone: (id: string) => void;
}

export function ImportHistory({ revision, onUndone }: Props): JSX.Element | null {
  const [undone, setUndone] = useState<string[]>([]);
  const { data } = usePolled((signal) => get<Items<StoredImport>>('imports', {}, signal), {
    revision,
    everyMs: () => 2 * SECOND,
  });
  const items = data?.items.filter(({ id }) => !undone.includes(id)) ?? [];
  if (items.length === 0) return null;

  async function undo(id: string): Promise<void> {
    await send('DELETE', urlOf(`imports/${id}`));
    setUndone((ids) => [...ids, id]);
    onUndone(id);
  }

  return (
    <section class="import-history">
      <h3>Imported</h3>
      <ul class="imports">
        {items.map((item) => (
          <HistoryItem key={item.id} item={item} undo={() => undo(item.id)} />
        ))}
      </ul>
    </section>
  );
}

function HistoryItem({ item, undo }: { item: StoredImport; undo: () => Promise<void> }): JSX.Element {
  const [asked, setAsked] = useState(false);
  const { run, busy, error } = useAction();
  const name = item.name ?? item.sources.join(', ');
  const posts = counted(item.posts, 'post');
  return (
    <li>
      <div class="heading">
        <div>
          <strong dir="auto">{name}</strong>
          <p class="note">
            {asked
              ? `Removes the ${posts} that it added, and no others.`
              : `${posts} · ${moment(item.importedAt)}`}
          </p>
        </div>
        {asked && !busy && <button onClick={() => setAsked(false)}>Keep</button>}
        <button
          class={asked ? 'danger' : ''}
          aria-label={asked ? undefined : `Undo ${name}`}
          onClick={() => (asked ? run(undo) : setAsked(true))}
        >
          {busy ? 'Removing…' : asked ? 'Yes, undo it' : 'Undo'}
        </button>
      </div>
      <ErrorText error={error} />
    </li>
  );
}
