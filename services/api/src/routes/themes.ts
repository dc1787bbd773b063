import { filtersAnd, itemsOf, limitParameter, termsSchema, themeSchema } from '@undertone/contract';
import { findTerms, findThemes } from '@undertone/insights';
import type { ApiContext, App } from '../context.js';

export function themeRoutes(app: App, { queries }: ApiContext): void {
  app.get(
    '/v1/themes',
    {
      schema: {
        operationId: 'listThemes',
        tags: ['Mood'],
        summary: 'Why: what people complain of and praise',
        querystring: filtersAnd({ limit: limitParameter(8, 50) }),
        response: { 200: itemsOf(themeSchema) },
      },
    },
    async ({ query: { limit, ...filters } }) => ({ items: await findThemes(queries, filters, limit) }),
  );

  app.get(
    '/v1/terms',
    {
      schema: {
        operationId: 'listTerms',
        tags: ['Mood'],
        summary: 'The words and phrases that set negative posts apart from positive ones',
        querystring: filtersAnd({ limit: limitParameter(20, 200).describe('For each side') }),
        response: { 200: termsSchema },
      },
    },
    ({ query: { limit, ...filters } }) => findTerms(queries, filters, limit),
  );
}
