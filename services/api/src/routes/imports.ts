import { importQuerySchema, importReportSchema, itemsOf, storedImportSchema } from '@undertone/contract';
import { HubError } from '@undertone/hub';
import { ImportError, MAX_FILE_BYTES } from '@undertone/importer';
import { listImports, undoImport } from '@undertone/store';
import { z } from 'zod';
import type { ApiContext, App } from '../context.js';
import { Problem } from '../http/problem.js';
import { ImportRun } from '../import-run.js';

const MOST_IMPORTS = 4;
export const FORM = 'multipart/form-data; boundary=';

const STATUS_OF: Record<ImportError['kind'], number> = {
  unrecognised: 415,
  ambiguous: 422,
  damaged: 422,
  'too-large': 413,
  option: 400,
};

export function importRoutes(app: App, context: ApiContext): void {
  let running = 0;

  app.get(
    '/v1/imports',
    {
      schema: {
        operationId: 'listImports',
        tags: ['Posts'],
        summary: 'List the latest imports whose posts are still there',
        response: { 200: itemsOf(storedImportSchema) },
      },
    },
    async () => ({ items: await listImports(context.queries) }),
  );

  app.delete(
    '/v1/imports/:id',
    {
      schema: {
        operationId: 'undoImport',
        tags: ['Posts'],
        summary: 'Undo an import: remove the posts that it added, and no others',
        params: z.object({
          id: z.guid("must be the id in an import's report").describe("The id in the import's report"),
        }),
        response: { 200: z.object({ deleted: z.int() }) },
      },
    },
    async ({ params }) => {
      const deleted = await undoImport(context.db, params.id);
      if (deleted === undefined)
        throw new Problem(404, 'There is no such import; GET /v1/imports lists them');
      return { deleted };
    },
  );

  // This route has its own scope, in which the body is left as a stream.
  void app.register((scope: App, _, registered) => {
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser('*', (_request, _body, done) => done(null));
    scope.post(
      '/v1/imports',
      {
        schema: {
          operationId: 'importFile',
          tags: ['Posts'],
          summary: 'Import a file, whose format is recognised from its bytes',
          description:
            'The body is the file itself, as `curl --data-binary @FILE` or `curl -T FILE -X POST` sends it.',
          querystring: importQuerySchema,
          response: { 202: importReportSchema },
        },
      },
      async ({ raw, query, headers }, reply) => {
        if (Number(headers['content-length']) > MAX_FILE_BYTES) {
          throw new Problem(413, `A file may have ${MAX_FILE_BYTES / 2 ** 30} GB; split it`);
        }
        if (headers['content-type']?.startsWith(FORM)) {
          throw new Problem(415, 'Send the file itself as the body, not in a form: curl --data-binary @FILE');
        }
        if (running >= MOST_IMPORTS)
          throw new Problem(429, `${MOST_IMPORTS} imports are running; wait for one to end`);
        running++;
        // After the upload ends, a pause is our own work, so stop timing the client.
        raw.once('end', () => raw.socket.setTimeout(0));
        try {
          // The connection must stay open after an error, or the client would never read the reply.
          const bytes = raw.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>;
          return await reply.code(202).send(await new ImportRun(context, query).read(bytes));
        } catch (error) {
          if (error instanceof ImportError) {
            const { kind, message, availableColumns } = error;
            throw new Problem(STATUS_OF[kind], message, { availableColumns });
          }
          if (!(error instanceof HubError)) throw error;
          throw new Problem(503, `${error.message}. Then import the file again; no post will count twice`);
        } finally {
          running--;
          raw.resume();
        }
      },
    );
    registered();
  });
}
