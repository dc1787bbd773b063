import type { SourceSwitch, Status } from '@undertone/contract';
import type { JSX } from 'preact';
import { loadSources, switchSource } from '../api/sources.js';
import { ErrorText } from '../components/error-text.js';
import { useAction } from '../hooks/use-action.js';
import { usePolled } from '../hooks/use-polled.js';
import { useReadOnly } from '../hooks/use-read-only.js';
import { counted, percent, SECOND } from '../model/format.js';
import { historyGap, type SourceStatus } from '../model/sources.js';
import { Dialog } from './dialog.js';

interface Props {
  status?: Status;
  revision: number;
  onChanged: () => void;
  onClose: () => void;
}

export function SourcesDialog({ status, revision, onChanged, onClose }: Props): JSX.Element {
  const { data, error } = usePolled(loadSources, { revision, everyMs: () => 3 * SECOND });
  return (
    <Dialog title="Sources" onClose={onClose}>
      <p class="muted">
        Each looks for all your topics. Turning one off keeps its posts. A topic’s own feeds and apps are set
        under Topics.
      </p>
      <ErrorText error={error} />
      <ul class="sources">
        {data?.available.map((source) => (
          <SourceItem
            key={source.name}
            source={source}
            status={status?.sources.find(({ name }) => name === source.name)}
            posts={data.items.find((item) => item.source === source.name)?.total ?? 0}
            onChanged={onChanged}
          />
        ))}
      </ul>
    </Dialog>
  );
}

interface ItemProps {
  source: SourceSwitch;
  status?: SourceStatus;
  posts: number;
  onChanged: () => void;
}

function SourceItem({
  source: { name, label, description, enabled },
  status,
  posts,
  onChanged,
}: ItemProps): JSX.Element {
  const { run, error } = useAction();
  const readOnly = useReadOnly();
  const failing = enabled && status && status.state !== 'running';
  return (
    <li>
      <div>
        <p>
          <strong>{label}</strong> {posts > 0 && <span class="note">{counted(posts, 'post')}</span>}
        </p>
        <p class="note">{description}</p>
        {failing && <ErrorText error={status.reason ?? `It is ${status.state}.`} />}
        {enabled && !failing && <p class="note state">{describe(status)}</p>}
        <ErrorText error={error} />
      </div>
      <button
        class="switch"
        role="switch"
        aria-label={label}
        aria-checked={enabled}
        disabled={readOnly}
        onClick={() => run(() => switchSource(name, !enabled).then(onChanged))}
      />
    </li>
  );
}

function describe(status?: SourceStatus): string {
  if (!status) return 'Starting…';
  const { history, reason } = status;
  if (history?.state === 'reading') return history.reason ?? `Reading history: ${percent(history.progress)}`;
  return reason ?? historyGap(status, 0) ?? 'Collecting';
}
