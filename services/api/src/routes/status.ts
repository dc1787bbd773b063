import { statusSchema } from '@undertone/contract';
import { z } from 'zod';
import type { ApiContext, App } from '../context.js';
import { Problem } from '../http/problem.js';
import { readInTime } from '../postgres-health.js';
import { readStatus } from '../queries/status.js';

const tags = ['Operations'];
const ok = { 200: z.object({ status: z.literal('ok') }) };

export function statusRoutes(app: App, context: ApiContext): void {
  app.get(
    '/v1/status',
    {
      schema: {
        operationId: 'getStatus',
        tags,
        summary: 'What waits, is paused or has failed, and why',
        response: { 200: statusSchema },
      },
    },
    () => readInTime(context.statusDb, () => readStatus(context)),
  );

  app.get(
    '/healthz',
    {
      schema: {
        operationId: 'checkLiveness',
        tags,
        summary: 'The process is alive',
        security: [],
        response: ok,
      },
    },
    () => ({
      status: 'ok' as const,
    }),
  );

  app.get(
    '/readyz',
    {
      schema: {
        operationId: 'checkReadiness',
        tags,
        summary: 'Posts can be accepted and read',
        security: [],
        response: ok,
      },
    },
    async () => {
      // This route needs no key, so it names the part and leaves the details to /v1/status.
      const [storage, hub] = await readInTime(context.statusDb, () =>
        Promise.all([context.lookAtStorage(), context.lookAtHub()]),
      ).catch(() => Promise.reject(new Problem(503, 'Postgres is not available')));
      if (storage?.refusesWrites)
        throw new Problem(503, "Postgres's disk is full or read-only; see /v1/status");
      if (hub.problem) throw new Problem(503, 'The hub is not available; see /v1/status');
      return { status: 'ok' as const };
    },
  );
}
