import {
  alertSchema,
  itemsOf,
  limitParameter,
  parametersWithRange,
  textParameter,
  timeRange,
  webhookTestSchema,
} from '@undertone/contract';
import { listAlerts, sendTestMessage, webhookOf } from '@undertone/insights';
import type { ApiContext, App } from '../context.js';
import { Problem } from '../http/problem.js';

export function alertRoutes(app: App, { queries, settings, stopping }: ApiContext): void {
  app.get(
    '/v1/alerts',
    {
      schema: {
        operationId: 'listAlerts',
        tags: ['Mood'],
        summary: 'When the mood turned, newest first',
        querystring: parametersWithRange({
          topic: textParameter.trim().optional().describe('Only alerts of this topic'),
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

  app.post(
    '/v1/alerts/test',
    {
      schema: {
        operationId: 'testWebhook',
        tags: ['Mood'],
        summary: 'Send a test message to the webhook, and say what came back',
        response: { 200: webhookTestSchema },
      },
    },
    () => {
      const webhook = webhookOf(settings);
      if (!webhook) throw new Problem(409, 'There is no webhook to test; set ALERT_WEBHOOK_URL and restart');
      return sendTestMessage(webhook, settings.publicUrl, stopping);
    },
  );
}
