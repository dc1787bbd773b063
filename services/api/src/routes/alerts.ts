import { listAlerts } from '@undertone/insights';
import { z } from 'zod';
import type { ApiContext, App } from '../context.js';
import {
  itemsOf,
  limitParameter,
  parametersWithRange,
  postSchema,
  textParameter,
  time,
  timeRange,
} from '../schemas.js';

const windowSchema = z.object({ from: time, to: time, total: z.int(), negative: z.int(), share: z.number() });

const alertSchema = z.object({
  id: z.string(),
  topic: z.string(),
  state: z.enum(['firing', 'resolved']),
  firedAt: time,
  resolvedAt: time.nullable(),
  resolution: z.enum(['recovered', 'quiet', 'expired', 'topic-deleted']).nullable(),
  recent: windowSchema,
  baseline: windowSchema,
  terms: z.array(z.string()),
  posts: z.array(postSchema),
});

export function alertRoutes(app: App, { queries }: ApiContext): void {
  app.get(
    '/v1/alerts',
    {
      schema: {
        tags: ['Mood'],
        summary: 'When the mood turned, newest first',
        querystring: parametersWithRange({
          topic: textParameter.trim().optional(),
          ...timeRange,
          limit: limitParameter(50, 200),
        }),
        response: { 200: itemsOf(alertSchema) },
      },
    },
    async ({ query }) => ({
      items: await listAlerts(queries, { ...query, topic: query.topic || undefined }),
    }),
  );
}
