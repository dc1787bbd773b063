import type { Status } from '@undertone/contract';
import type { JSX } from 'preact';
import { send, urlOf } from '../api/client.js';
import { useAction } from '../hooks/use-action.js';
import type { Polled } from '../hooks/use-polled.js';
import { useReadOnly } from '../hooks/use-read-only.js';
import { counted } from '../model/format.js';
import { type Stage, stagesOf } from '../model/stages.js';
import { ErrorText } from './error-text.js';
import { Icon, type IconName } from './icon.js';

const ICONS: Record<Stage['health'], IconName> = { flowing: 'check', slow: 'clock', stuck: 'warning' };

export function Pipeline({
  status,
  onChanged,
}: {
  status: Polled<Status>;
  onChanged: () => void;
}): JSX.Element {
  const { run, error } = useAction();
  const readOnly = useReadOnly();
  // After an error the last status is dropped, since it would wrongly say that all is well.
  const data = status.error ? undefined : status.data;
  return (
    <section class="card pipeline" aria-labelledby="pipeline-title">
      <h2 id="pipeline-title" class="unseen">
        Pipeline
      </h2>
      {data ? (
        <ol>
          {stagesOf(data, Date.now()).map((stage) => (
            <StageItem key={stage.name} {...stage} />
          ))}
        </ol>
      ) : (
        <p class="muted">
          {status.error ? 'The state of the pipeline is not known just now.' : 'Checking the pipeline…'}
        </p>
      )}
      {!!data?.failures && (
        <div class="failures">
          {counted(data.failures, 'post')} could not be read or scored. <code>GET /v1/failures</code> says
          why.{' '}
          {!readOnly && (
            <button
              class="link"
              onClick={() => run(() => send('POST', urlOf('failures/retry')).then(onChanged))}
            >
              Try again
            </button>
          )}
          <ErrorText error={error} />
        </div>
      )}
    </section>
  );
}

function StageItem({ name, health, value, detail, used }: Stage): JSX.Element {
  return (
    <li class={`stage ${health}`}>
      <span class="health">
        <Icon name={ICONS[health]} />
      </span>
      <div>
        <p>
          <strong>{name}</strong>
          <span class="unseen">, {health}:</span> {value}
        </p>
        <p class="note">{detail}</p>
        {used !== undefined && (
          <span class="meter">
            <span style={{ width: `${100 * used}%` }} />
          </span>
        )}
      </div>
    </li>
  );
}
