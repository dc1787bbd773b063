import type { Rescore, Status } from '@undertone/contract';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { ask, send, urlOf } from '../api/client.js';
import { useAction } from '../hooks/use-action.js';
import { useReadOnly } from '../hooks/use-read-only.js';
import { describeCost, describeRescoring } from '../model/rescoring.js';
import { withStorage } from '../model/storage.js';
import { ErrorText } from './error-text.js';
import { Notice } from './notice.js';

interface Props {
  status: Status;
  onChanged: () => void;
}

const DECLINED_AS = 'undertone-rescore-declined';

/** Which of the stored results are not final, and why. */
export function ScoringNotices({ status, onChanged }: Props): JSX.Element {
  const { scoring, rescoring, outdated } = status;
  const readOnly = useReadOnly();
  const model = scoring.model ?? scoring.label;
  return (
    <>
      {scoring.fallbackReason && <Notice>{scoring.fallbackReason}</Notice>}
      {rescoring > 0 && <Progress status={status} onChanged={onChanged} />}
      {outdated && !readOnly && !scoring.fallbackReason && (
        <Offer key={model} model={model} status={status} onChanged={onChanged} />
      )}
    </>
  );
}

function Progress({ status, onChanged }: Props): JSX.Element {
  const { run, error } = useAction();
  const readOnly = useReadOnly();
  return (
    <Notice icon="clock">
      {describeRescoring(status)}{' '}
      {status.rescoring > status.provisional && !readOnly && (
        <button class="link" onClick={() => run(() => send('DELETE', urlOf('rescore')).then(onChanged))}>
          Stop
        </button>
      )}
      <ErrorText error={error} />
    </Notice>
  );
}

/** Says what it would cost before anything is spent. A refusal is remembered until the model changes. */
function Offer({ model, status, onChanged }: Props & { model: string }): JSX.Element | null {
  const [hidden, setHidden] = useState(
    () => withStorage((storage) => storage.getItem(DECLINED_AS)) === model,
  );
  const [cost, setCost] = useState<Rescore>();
  const { run, error } = useAction();
  if (hidden) return null;

  const rescore = (dryRun?: 'true'): Promise<Rescore> =>
    ask('POST', urlOf('rescore', { outdated: 'true', dryRun }));
  function decline(): void {
    withStorage((storage) => storage.setItem(DECLINED_AS, model));
    setHidden(true);
  }

  return (
    <Notice>
      <span class="inline-list">
        <span role="status">
          {cost ? describeCost(cost, status.scoring.label) : 'Some results come from an earlier model.'}
        </span>
        <button
          class="link"
          onClick={() => run(() => (cost ? rescore().then(onChanged) : rescore('true').then(setCost)))}
        >
          {cost ? 'Start' : 'Score them again…'}
        </button>
        <button class="link" onClick={decline}>
          Keep them
        </button>
      </span>
      <ErrorText error={error} />
    </Notice>
  );
}
