import { type Topic, topicNameSchema } from '@undertone/core';
import { deleteTopic, listTopics, saveTopic } from '@undertone/store';
import { z } from 'zod';
import type { ApiContext, App } from '../context.js';
import { Problem } from '../http/problem.js';
import { itemsOf, languageSchema } from '../schemas.js';

const MOST_ENTRIES = 1000;

function listOf(entry: z.ZodString): z.ZodArray<z.ZodString> {
  return z
    .array(entry.trim(), 'must be an array of strings')
    .max(MOST_ENTRIES, `must have at most ${MOST_ENTRIES} entries`)
    .overwrite((entries) => [...new Set(entries)]);
}

const strings = z.array(z.string());
const topicSchema = z.object({
  name: z.string(),
  terms: strings,
  exclude: strings,
  languages: strings,
}) satisfies z.ZodType<Topic>;

const params = z.object({ name: topicNameSchema.trim() });
const body = z.strictObject(
  {
    name: z.string().optional().describe('Ignored, so that a topic can be sent back as it was listed'),
    terms: listOf(topicNameSchema).min(1, 'must not be empty').optional().describe('By default, the name'),
    exclude: listOf(topicNameSchema).default([]),
    languages: listOf(languageSchema).default([]).describe('Empty for all'),
  },
  'must be an object with terms, exclude and languages, and nothing else',
);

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
        params,
        body,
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
        params,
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
