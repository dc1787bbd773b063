import { failureSchema, itemsOf, limitParameter, parameters } from '@undertone/contract';
import { listFailures, retryFailures } from '@undertone/store';
import { z } from 'zod';
import type { ApiContext, App } from '../context.js';

export function failureRoutes(app: App, { db, queries }: ApiContext): void {
  app.get(
    '/v1/failures',
    {
      schema: {
        operationId: 'listFailures',
        tags: ['Operations'],
        summary: 'What could not be read or scored, newest first',
        description: 'The list ends early if the texts in it pass about 4 MB.',
        querystring: parameters({ limit: limitParameter(100, 1000) }),
        response: { 200: itemsOf(failureSchema) },
      },
    },
    async ({ query }) => ({ items: await listFailures(queries, query.limit) }),
  );

  app.post(
    '/v1/failures/retry',
    {
      schema: {
        operationId: 'retryFailures',
        tags: ['Operations'],
        summary: 'Score the posts that failed again',
        response: { 202: z.object({ retried: z.int() }) },
      },
    },
    async (_, reply) => reply.code(202).send({ retried: await retryFailures(db) }),
  );
}
