import { Readable } from 'node:stream';
import { choice, filtersAnd } from '@undertone/contract';
import type { Post } from '@undertone/core';
import { CSV_HEADER, csvRow } from '@undertone/importer';
import { listPosts } from '@undertone/store';
import { z } from 'zod';
import type { ApiContext, App } from '../context.js';

const PAGE_POSTS = 500;

const FORMATS = {
  csv: { type: 'text/csv; charset=utf-8', header: CSV_HEADER, line: csvRow },
  ndjson: { type: 'application/x-ndjson', header: '', line: (post: Post) => `${JSON.stringify(post)}\n` },
};

export function exportRoutes(app: App, { queries }: ApiContext): void {
  app.get(
    '/v1/export',
    {
      exposeHeadRoute: false,
      schema: {
        tags: ['Posts'],
        summary: 'Download posts, newest first',
        querystring: filtersAnd({ format: choice(['csv', 'ndjson']).default('csv') }),
        produces: ['text/csv', 'application/x-ndjson'],
        response: { 200: z.unknown().describe('The posts, one to a row or line') },
      },
    },
    async ({ query }, reply) => {
      const { type, header, line } = FORMATS[query.format];
      // Page by page, so that a slow download holds neither memory nor a connection to Postgres.
      // The first comes before the headers, so that a fault can still be answered as one.
      let page = await listPosts(queries, query, { limit: PAGE_POSTS });
      async function* chunks(): AsyncGenerator<string> {
        yield header + page.posts.map(line).join('');
        while (page.next) {
          page = await listPosts(queries, query, { limit: PAGE_POSTS, after: page.next });
          yield page.posts.map(line).join('');
        }
      }
      return reply
        .type(type)
        .header('content-disposition', `attachment; filename="undertone.${query.format}"`)
        .send(Readable.from(chunks(), { objectMode: false }));
    },
  );
}
