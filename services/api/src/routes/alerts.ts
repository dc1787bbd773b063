import {
  alertSchema,
  itemsOf,
  limitParameter,
  parametersWithRange,
  textParameter,
  timeRange,
} from '@undertone/contract';
import { listAlerts } from '@undertone/insights';
import type { ApiContext, App } from '../context.js';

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
