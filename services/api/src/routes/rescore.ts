import { filtersAnd, flagParameter, type Rescore, rescoreSchema } from '@undertone/contract';
import type { Billing } from '@undertone/core';
import {
  cancelRescore,
  type Database,
  liveReplicas,
  measureRescore,
  type PostFilters,
  requestRescore,
  type WorkerDetails,
} from '@undertone/store';
import { z } from 'zod';
import type { ApiContext, App } from '../context.js';
import { Problem } from '../http/problem.js';
import { currentBilling, currentModel } from '../queries/scoring-status.js';

const DRY_RUN = 'Only says what it would cost';
const OUTDATED = 'Only results of a built-in model that is no longer the one in use';

export function rescoreRoutes(app: App, { db, settings }: ApiContext): void {
  app.post(
    '/v1/rescore',
    {
      schema: {
        operationId: 'rescorePosts',
        tags: ['Operations'],
        summary: 'Score stored posts again, in the background',
        description:
          'Filters can be given in the query or in the body. Posts whose sentiment was corrected are left out. A post keeps its old result until the new one is there.',
        querystring: filtersAnd({
          dryRun: flagParameter.optional().describe(DRY_RUN),
          outdated: flagParameter.optional().describe(OUTDATED),
        }),
        // The body is read too, since ignoring a dry run or a filter that was sent as JSON would spend money.
        body: filtersAnd({
          dryRun: z.boolean('must be true or false').optional().describe(DRY_RUN),
          outdated: z.boolean('must be true or false').optional().describe(OUTDATED),
        }).nullish(),
        response: { 202: rescoreSchema },
      },
    },
    async ({ query, body }, reply) => {
      const workers = await liveReplicas(db, 'worker');
      const billing = currentBilling(workers, settings);
      const filters: PostFilters = { ...body, ...query };
      if (query.outdated || body?.outdated) filters.outdatedBy = modelInUse(workers);
      const estimate = await estimateRescore(db, filters, billing);
      if (!query.dryRun && !body?.dryRun) await requestRescore(db, filters, billing);
      return reply.code(202).send(estimate);
    },
  );

  app.delete(
    '/v1/rescore',
    {
      schema: {
        operationId: 'cancelRescore',
        tags: ['Operations'],
        summary: 'Call off the re-scoring that has not been done yet',
        response: { 200: z.object({ cancelled: z.int() }) },
      },
    },
    async () => ({ cancelled: await cancelRescore(db) }),
  );
}

function modelInUse(workers: WorkerDetails[]): string {
  const model = currentModel(workers);
  if (model === undefined)
    throw new Problem(503, 'No worker is running, so it is not known which results are outdated');
  return model;
}

async function estimateRescore(db: Database, filters: PostFilters, billing: Billing): Promise<Rescore> {
  // Azure's SDK comes with this package, so it is loaded only when needed.
  const { DOCUMENT_LENGTH, RECORD_LENGTH } = await import('@undertone/azure');
  const estimate = { posts: 0, records: 0 };
  for (const { posts, length, hasLanguage } of await measureRescore(db, filters, RECORD_LENGTH)) {
    estimate.posts += posts;
    if (billing.spend === 'none') continue;
    const detection = billing.paysForDetection && !hasLanguage ? 1 : 0;
    estimate.records += posts * (detection + Math.ceil(Math.min(length, DOCUMENT_LENGTH) / RECORD_LENGTH));
  }
  return estimate;
}
