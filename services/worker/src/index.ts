import type { Running } from '@undertone/core';
import { workOnQueue } from '@undertone/queue';
import { readWaiting, type ServiceContext, startHeartbeat } from '@undertone/store';
import { builtinScorer } from './builtin-scorer.js';

export async function start(context: ServiceContext): Promise<Running> {
  const scorer = builtinScorer(context);
  const worker = await workOnQueue(context, scorer.concurrency, async (refs, signal) => {
    await scorer.score(await readWaiting(context.db, refs), signal);
  });
  const heartbeat = startHeartbeat(context, 'worker', () => ({
    scorer: scorer.name,
    jobSize: scorer.jobSize,
    concurrency: scorer.concurrency,
    problem: worker.problem(),
  }));
  return {
    async stop() {
      await heartbeat.stop();
      await worker.stop();
    },
  };
}
