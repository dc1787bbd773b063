import { backoff } from '@undertone/core';
import { type Queryable, queryRow, type ServiceContext } from '@undertone/store';
import { type Alert, listAlerts } from './list.js';
import { sendAlert, type Webhook } from './webhook.js';

const FIRST_RETRY_MS = 2000;
const LONGEST_RETRY_MS = 5 * 60_000;
const GIVE_UP_MS = 24 * 60 * 60_000;

interface Delivery {
  position: number;
  alert_id: string;
  state: Alert['state'];
  queued_at: Date;
  failures: number;
}

// A topic's messages go in order, so that no resolution overtakes its alert.
const NEXT_OF_EACH_TOPIC = `(
  select distinct on (topic) d.* from alert_deliveries d join alerts on id = alert_id
  where due_at is not null order by topic, position) next`;

export async function queueDelivery(
  db: Queryable,
  alertId: string,
  state: Alert['state'],
  now: Date,
): Promise<void> {
  const sql = 'insert into alert_deliveries (alert_id, state, queued_at, due_at) values ($1, $2, $3, $3)';
  await db.query(sql, [alertId, state, now]);
}

/** When the next message is to be sent, or null if none waits. */
export async function nextDueAt(db: Queryable): Promise<Date | null> {
  return (await queryRow<{ due: Date | null }>(db, `select min(due_at) as due from ${NEXT_OF_EACH_TOPIC}`))
    .due;
}

/** Tries each message that is due once. A crash after a send means that it is sent again, never that it is lost. */
export async function deliverDue(
  { db, log }: Pick<ServiceContext, 'db' | 'log'>,
  webhook: Webhook,
  stopping: AbortSignal,
  clock: () => number = Date.now,
): Promise<void> {
  const { rows } = await db.query<Delivery>(
    `select * from ${NEXT_OF_EACH_TOPIC} where due_at <= $1 order by position`,
    [new Date(clock())],
  );
  for (const { position, alert_id: id, state, queued_at: queuedAt, failures } of rows) {
    const [alert] = (await listAlerts(db, { id, limit: 1 })) as [Alert];
    // A late message still tells of the moment it was queued for.
    const asItWas = state === 'firing' ? { ...alert, state, resolvedAt: null, resolution: null } : alert;
    const refusal = await sendAlert(webhook, asItWas, stopping);
    if (refusal === null) {
      // Those given up were kept only to show that the webhook fails.
      await db.query('delete from alert_deliveries where position = $1 or due_at is null', [position]);
      continue;
    }
    if (stopping.aborted) return;

    const givenUp = clock() - queuedAt.getTime() >= GIVE_UP_MS;
    const waitMs = Math.max(
      backoff(failures + 1, FIRST_RETRY_MS, LONGEST_RETRY_MS),
      Math.min(refusal.retryAfterMs, LONGEST_RETRY_MS),
    );
    await db.query(
      'update alert_deliveries set failures = failures + 1, problem = $2, due_at = $3 where position = $1',
      [position, refusal.problem, givenUp ? null : new Date(clock() + waitMs)],
    );
    if (failures === 0 || givenUp) {
      log.warn(
        { topic: alert.topic },
        `The alert webhook failed: ${refusal.problem}; ${givenUp ? 'giving up' : 'retrying'}`,
      );
    }
  }
}

export async function dropDeliveries(db: Queryable): Promise<void> {
  await db.query('delete from alert_deliveries');
}

/** Why alerts are not reaching the webhook, with the remedy; null if nothing is known to be wrong. */
export async function webhookProblem(db: Queryable): Promise<string | null> {
  const { rows } = await db.query<{ problem: string; retrying: boolean }>(
    `select problem, due_at is not null as retrying from alert_deliveries
     where problem is not null order by retrying desc, position desc limit 1`,
  );
  if (rows[0] === undefined) return null;
  const outlook = rows[0].retrying
    ? 'Each message is retried for 24 hours'
    : 'A message was given up after 24 hours';
  return `The alert webhook fails: ${rows[0].problem}. ${outlook}; check ALERT_WEBHOOK_URL and its receiver`;
}
