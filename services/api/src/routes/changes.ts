import { changeSchema, comparisonSchema, filtersAnd, itemsOf } from '@undertone/contract';
import {
  compareTopics,
  dashboardLink,
  listChanges,
  readReport,
  renderReport,
  REPORT_POLICY,
} from '@undertone/insights';
import { z } from 'zod';
import type { ApiContext, App } from '../context.js';
import { timezoneSchema } from './mood.js';

export function changeRoutes(app: App, { queries, settings }: ApiContext): void {
  app.get(
    '/v1/changes',
    {
      schema: {
        operationId: 'listChanges',
        tags: ['Mood'],
        summary: 'When the mood turned or complaints surged, newest first',
        querystring: filtersAnd({}),
        response: { 200: itemsOf(changeSchema) },
      },
    },
    async ({ query }) => ({ items: await listChanges(queries, query) }),
  );

  app.get(
    '/v1/compare',
    {
      schema: {
        operationId: 'compareTopics',
        tags: ['Mood'],
        summary: 'The topics side by side, most mentioned first',
        querystring: filtersAnd({}),
        response: { 200: itemsOf(comparisonSchema) },
      },
    },
    async ({ query }) => ({ items: await compareTopics(queries, query) }),
  );

  app.get(
    '/v1/report',
    {
      schema: {
        operationId: 'getReport',
        tags: ['Mood'],
        summary: 'One page to print or mail',
        querystring: filtersAnd({ timezone: timezoneSchema }),
        produces: ['text/html'],
        response: { 200: z.unknown().describe('A self-contained HTML page') },
      },
    },
    async ({ query: { timezone, ...filters } }, reply) => {
      const report = await readReport(queries, filters, timezone);
      return reply
        .type('text/html; charset=utf-8')
        .header('content-security-policy', `${REPORT_POLICY}; frame-ancestors 'none'`)
        .send(renderReport(report, dashboardLink(settings.publicUrl, filters)));
    },
  );
}
