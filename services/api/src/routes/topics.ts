import { itemsOf, topicInputSchema, topicParamsSchema, topicSchema } from '@undertone/contract';
import { deleteTopic, listTopics, saveTopic } from '@undertone/store';
import { z } from 'zod';
import type { ApiContext, App } from '../context.js';
import { Problem } from '../http/problem.js';

export function topicRoutes(app: App, { db }: ApiContext): void {
  app.get(
    '/v1/topics',
    { schema: { tags: ['Topics'], summary: 'List the topics', response: { 200: itemsOf(topicSchema) } } },
    async () => ({ items: await listTopics(db) }),
  );

  app.put(
    '/v1/topics/:name',
    {
      schema: {
        tags: ['Topics'],
        summary: 'Create or replace a topic',
        params: topicParamsSchema,
        body: topicInputSchema,
        response: { 200: topicSchema },
      },
    },
    async ({ params: { name }, body: { terms = [name], exclude, languages } }) => {
      const topic = { name, terms, exclude, languages };
      await saveTopic(db, topic);
      return topic;
    },
  );

  app.delete(
    '/v1/topics/:name',
    {
      schema: {
        tags: ['Topics'],
        summary: 'Stop following a topic; its posts stay',
        params: topicParamsSchema,
        response: { 204: z.undefined() },
      },
    },
    async ({ params: { name } }, reply) => {
      if (!(await deleteTopic(db, name)))
        throw new Problem(404, 'There is no such topic; GET /v1/topics lists them');
      return reply.code(204).send(undefined);
    },
  );
}
