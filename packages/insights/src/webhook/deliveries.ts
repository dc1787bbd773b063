import { backoff, describeError, type Loop, repeat } from '@undertone/core';
import { type ServiceContext, whileAlone } from '@undertone/store';
import { listAlerts } from '../alerts/list.js';
import { alertMessage } from '../alerts/message.js';
import { digestMessage, queueDueDigest } from './digest.js';
import type { Message } from './message.js';
import { newPostsMessage, queueNewPosts } from './new-posts.js';
import {
  type Delivery,
  dropDeliveries,
  forgetGivenUp,
  listDue,
  recordFailure,
  removeDelivery,
} from './queue.js';
import { type Outcome, sendMessage, type Webhook, webhookOf } from './send.js';

const LOOK_EVERY_MS = 2000;
const FIRST_RETRY_MS = 2000;
const LONGEST_RETRY_MS = 5 * 60_000;
const GIVE_UP_MS = 24 * 60 * 60_000;

/** A loop of its own, so that a slow webhook holds up no check. */
export function startDeliveries(context: ServiceContext, idleMs: number): Loop {
  const { db, log, settings } = context;
  const webhook = webhookOf(settings);
  if (settings.digest && !webhook) log.warn('DIGEST is set, but no digest is sent without ALERT_WEBHOOK_URL');
  const everyMs = webhook ? Math.min(idleMs, LOOK_EVERY_MS) : idleMs;
  return repeat({ name: 'Sending to the webhook', everyMs, log }, async (stopping) => {
    if (webhook === undefined) return dropDeliveries(db);
    // Under one lock, so that no post is added to a message while it is being sent.
    await whileAlone(db, 'alert-deliveries', async () => {
      await queueNewPosts(db, new Date());
      if (settings.digest) await queueDueDigest(db, settings.digest, new Date());
      await deliverDue(context, webhook, stopping);
    });
  });
}

/** Tries each message that is due once. A crash after a send means that it is sent again, never that it is lost. */
export async function deliverDue(
  context: ServiceContext,
  webhook: Webhook,
  stopping: AbortSignal,
  clock: () => number = Date.now,
): Promise<void> {
  const { db, log } = context;
  for (const delivery of await listDue(db, new Date(clock()))) {
    const { position, topic, queuedAt, failures } = delivery;
    const { problem, retryAfterMs = 0 } = await deliver(context, webhook, delivery, stopping);
    if (problem === null) {
      await removeDelivery(db, position);
      continue;
    }
    if (stopping.aborted) return;

    const givenUp = clock() - queuedAt.getTime() >= GIVE_UP_MS;
    const waitMs = Math.max(
      backoff(failures + 1, FIRST_RETRY_MS, LONGEST_RETRY_MS),
      Math.min(retryAfterMs, LONGEST_RETRY_MS),
    );
    await recordFailure(db, position, problem, givenUp ? null : new Date(clock() + waitMs));
    if (failures === 0 || givenUp)
      log.warn({ topic }, `The alert webhook failed: ${problem}; ${givenUp ? 'giving up' : 'retrying'}`);
  }
}

async function deliver(
  context: ServiceContext,
  webhook: Webhook,
  delivery: Delivery,
  stopping: AbortSignal,
): Promise<Omit<Outcome, 'status'>> {
  let message: Message | undefined;
  try {
    message = await compose(context, delivery);
  } catch (error) {
    // The message is retried later like a refused one, so that it does not hold up the messages behind it.
    context.log.warn({ err: error }, 'A message for the webhook could not be put together');
    return { problem: `a message could not be put together (${describeError(error)})` };
  }
  if (message === undefined) return { problem: null };
  const outcome = await sendMessage(webhook, message, stopping);
  if (outcome.problem === null) await forgetGivenUp(context.db);
  return outcome;
}

/** Undefined if there is nothing left to say. */
async function compose({ db, settings }: ServiceContext, delivery: Delivery): Promise<Message | undefined> {
  const { publicUrl } = settings;
  if (delivery.kind === 'posts') return newPostsMessage(db, delivery.topic, delivery.subject, publicUrl);
  if (delivery.kind === 'digest') return digestMessage(db, delivery.subject, publicUrl);
  const [alert] = await listAlerts(db, { id: delivery.alertId, limit: 1 });
  // A message that is sent late still describes the alert as it was when queued.
  const asItWas = delivery.state === 'firing' && {
    state: delivery.state,
    resolvedAt: null,
    resolution: null,
  };
  return alert && alertMessage({ ...alert, ...asItWas }, publicUrl);
}
