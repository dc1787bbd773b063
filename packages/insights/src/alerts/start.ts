import { repeat, type Running } from '@undertone/core';
import { type ServiceContext, whileAlone } from '@undertone/store';
import { startDeliveries } from '../webhook/deliveries.js';
import { alertChecker } from './check.js';

export const CHECK_EVERY_MS = 30_000;

/** Checks every topic for a change for the worse, and serves the webhook. Any number of replicas may run it. */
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
