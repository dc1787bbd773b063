import type { WebhookTest as Reply } from '@undertone/contract';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { ask, urlOf } from '../api/client.js';
import { ErrorText } from '../components/error-text.js';
import { useAction } from '../hooks/use-action.js';

export function WebhookTest(): JSX.Element {
  const [delivered, setDelivered] = useState(false);
  const { run, busy, error } = useAction();

  async function test(): Promise<void> {
    setDelivered(false);
    const reply = await ask<Reply>('POST', urlOf('alerts/test'));
    if (!reply.delivered) throw new Error(reply.problem ?? 'The webhook did not take the message.');
    setDelivered(true);
  }

  return (
    <div class="webhook-test">
      <p class="muted">
        Alerts go to your team’s chat through <code>ALERT_WEBHOOK_URL</code>.{' '}
        <button class="link" onClick={() => run(test)}>
          Send a test message
        </button>
      </p>
      <p role="status">{busy ? 'Sending…' : delivered && 'The webhook took the message.'}</p>
      <ErrorText error={error} />
    </div>
  );
}
