import type { Running } from '@undertone/core';
import { workOnQueue } from '@undertone/queue';
import { readWaiting, type ServiceContext, startHeartbeat } from '@undertone/store';
import type { Timings } from './azure/pool.js';
import { builtinScorer } from './builtin-scorer.js';
import type { Scorer } from './scorer.js';

export async function start(context: ServiceContext, timings?: Timings): Promise<Running> {
  const scorer = await chooseScorer(context, timings);
  const worker = await workOnQueue(context, scorer.concurrency, async (refs) => {
    await scorer.score(await readWaiting(context.db, refs));
  });
  const heartbeat = startHeartbeat(context, 'worker', () => ({
    scorer: scorer.name,
    jobSize: scorer.jobSize,
    concurrency: scorer.concurrency,
    problem: worker.problem() ?? scorer.problem?.() ?? null,
  }));
  return {
    async stop() {
      await heartbeat.stop();
      await Promise.all([worker.stop(), scorer.stop?.()]);
    },
  };
}

async function chooseScorer(context: ServiceContext, timings?: Timings): Promise<Scorer> {
  const { azure } = context.settings;
  if (azure === undefined) return builtinScorer(context);
  // Azure's SDK is loaded only where it is used.
  const { azureScorer } = await import('./azure/azure-scorer.js');
  return azureScorer(context, azure, timings);
}
