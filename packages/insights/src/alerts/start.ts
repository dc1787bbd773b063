import { type Loop, repeat, type Running } from '@undertone/core';
import { type ServiceContext, whileAlone } from '@undertone/store';
import { alertChecker } from './check.js';
import { deliverDue, dropDeliveries, nextDueAt } from './deliveries.js';
import { CHECK_EVERY_MS } from './rule.js';

const WEBHOOK_TIMEOUT_MS = 10_000;

/** Checks every topic for a turn of mood, and tells the webhook. Any number of replicas may run it. */
export function startAlerts(context: ServiceContext, everyMs = CHECK_EVERY_MS): Running {
  const { db, log } = context;
  const check = alertChecker(context);
  const deliveries = startDeliveries(context, everyMs);
  const checks = repeat({ name: 'Checking for alerts', everyMs, log }, async () => {
    await whileAlone(db, 'alerts', () => check(new Date()));
    deliveries.wake();
  });
  return {
    async stop() {
      await Promise.all([checks.stop(), deliveries.stop()]);
    },
  };
}

/** A loop of its own, so that a slow webhook holds up no check. */
function startDeliveries(context: ServiceContext, everyMs: number): Loop {
  const { db, log, settings } = context;
  const url = settings.alertWebhookUrl;
  return repeat({ name: 'Sending alerts', everyMs, log }, async (stopping) => {
    if (url === undefined) return dropDeliveries(db);
    const dueAt = await nextDueAt(db);
    if (dueAt === null) return everyMs;
    if (dueAt.getTime() > Date.now()) return dueAt.getTime() - Date.now();
    await whileAlone(db, 'alert-deliveries', () =>
      deliverDue(context, { url, timeoutMs: WEBHOOK_TIMEOUT_MS }, stopping),
    );
    // Not at once: another replica may be the one that is sending.
    return Math.min(everyMs, 1000);
  });
}
