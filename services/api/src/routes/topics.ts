import {
  flagParameter,
  itemsOf,
  parameters,
  type Topic,
  topicInputSchema,
  topicParamsSchema,
  topicPreviewSchema,
  topicSchema,
} from '@undertone/contract';
import { termProblem } from '@undertone/core';
import { deleteTopic, listTopics, previewTopic, saveTopic } from '@undertone/store';
import { z } from 'zod';
import type { ApiContext, App } from '../context.js';
import { hasReadKey } from '../http/auth.js';
import { Problem } from '../http/problem.js';

const PREVIEW_MS = 1500;

export function topicRoutes(app: App, { db, queries, settings }: ApiContext): void {
  app.get(
    '/v1/topics',
    {
      schema: {
        operationId: 'listTopics',
        tags: ['Topics'],
        summary: 'List the topics',
        response: { 200: itemsOf(topicSchema) },
      },
    },
    async (request) => {
      const items = await listTopics(db);
      if (!hasReadKey(request, settings.api)) return { items };
      // A feed's URL may be a secret.
      return {
        items: items.map((topic) => ({
          ...topic,
          feeds: topic.feeds.map((feed) => ({ ...feed, url: '(hidden)' })),
        })),
      };
    },
  );

  app.put(
    '/v1/topics/:name',
    {
      schema: {
        operationId: 'saveTopic',
        tags: ['Topics'],
        summary: 'Create or replace a topic',
        description: 'Topics decide what the sources collect, and tag the posts that arrive from then on.',
        params: topicParamsSchema,
        querystring: parameters({
          retag: flagParameter.optional().describe('Also applies it to stored posts, in the background'),
        }),
        body: topicInputSchema,
        response: { 200: topicSchema },
      },
    },
    async ({ params: { name }, query, body }) => {
      const stored = (await listTopics(db)).find((topic) => topic.name === name);
      return saveTopic(db, { ...body, name, terms: checkedTerms(name, body, stored) }, query);
    },
  );

  app.post(
    '/v1/topics/:name/preview',
    {
      schema: {
        operationId: 'previewTopic',
        tags: ['Topics'],
        summary: 'See which stored posts a topic would gain and lose, without saving it',
        params: topicParamsSchema,
        body: topicInputSchema,
        response: { 200: topicPreviewSchema },
      },
    },
    async ({ params: { name }, body }) => {
      const stored = (await listTopics(queries)).find((topic) => topic.name === name);
      return previewTopic(
        queries,
        { ...stored, ...body, name, terms: checkedTerms(name, body, stored) },
        PREVIEW_MS,
      );
    },
  );

  app.delete(
    '/v1/topics/:name',
    {
      schema: {
        operationId: 'deleteTopic',
        tags: ['Topics'],
        summary: 'Stop following a topic; its posts stay',
        params: topicParamsSchema,
        querystring: parameters({
          retag: flagParameter.optional().describe('Also takes its tag off the posts that only matched it'),
        }),
        response: { 204: z.undefined() },
      },
    },
    async ({ params: { name }, query }, reply) => {
      if (!(await deleteTopic(db, name, query)))
        throw new Problem(404, 'There is no such topic; GET /v1/topics lists them');
      return reply.code(204).send(undefined);
    },
  );
}

/** The topic's terms, by default its name. Refuses search syntax in them and in its excludes. */
function checkedTerms(
  name: string,
  { terms = [name], exclude }: Pick<Topic, 'exclude'> & Partial<Topic>,
  stored: Topic | undefined,
): string[] {
  // A topic made by an import has no terms, and may stay that way.
  if (terms.length === 0 && stored?.terms.length !== 0) throw new Problem(400, 'terms must not be empty');
  const problem = [...terms, ...exclude].map(termProblem).find(Boolean);
  if (problem) throw new Problem(400, problem);
  return terms;
}
