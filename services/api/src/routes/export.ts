import { Readable } from 'node:stream';
import { choice, filtersAnd } from '@undertone/contract';
import type { Post } from '@undertone/core';
import { CSV_HEADER, csvRow } from '@undertone/importer';
import { listPosts, type PageCursor } from '@undertone/store';
import { z } from 'zod';
import type { ApiContext, App } from '../context.js';

const PAGE = { limit: 500, bytes: 2 ** 19 };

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
        operationId: 'exportPosts',
        tags: ['Posts'],
        summary: 'Download posts, newest first',
        description:
          'Up to 16 exports run at a time, and a further one gets a 429. An export can be imported again.',
        querystring: filtersAnd({
          format: choice(['csv', 'ndjson']).default('csv').describe('CSV, or a JSON post on each line'),
        }),
        produces: ['text/csv', 'application/x-ndjson'],
        response: { 200: z.unknown().describe('The posts, one to a row or line') },
      },
    },
    async ({ query }, reply) => {
      const { type, header, line } = FORMATS[query.format];
      async function readPage(after?: PageCursor): Promise<{ chunk: Buffer; next: PageCursor | undefined }> {
        const { posts, next } = await listPosts(queries, query, { ...PAGE, after });
        return { chunk: Buffer.from((after ? '' : header) + posts.map(line).join('')), next };
      }
      // The export is read page by page, so that a slow download holds neither memory nor a Postgres
      // connection. The first page is read before the headers are sent, so that a failure can still get an
      // error status.
      let page = await readPage();
      async function* chunks(): AsyncGenerator<Buffer> {
        yield page.chunk;
        while (page.next) {
          page = await readPage(page.next);
          yield page.chunk;
        }
      }
      return reply
        .type(type)
        .header('content-disposition', `attachment; filename="undertone.${query.format}"`)
        .send(Readable.from(chunks(), { objectMode: false }));
    },
  );
}
