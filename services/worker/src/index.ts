import type { Running } from '@undertone/core';
import { workOnQueue } from '@undertone/queue';
import { readWaiting, type ServiceContext, startHeartbeat, type WaitingPost } from '@undertone/store';
import { startRescoring } from './rescoring.js';
import { Runner } from './runner.js';
import { startScorers, type Timings } from './scorers/registry.js';

export { scorerChecks } from './scorers/registry.js';

// Re-scoring pauses this long after each job of a large import, to leave the processor to the other services.
const IMPORT_PAUSE_MS = 2000;

export async function start(context: ServiceContext, timings?: Timings): Promise<Running> {
  const { db, log, settings } = context;
  const scorers = await startScorers(context, timings);
  const { paid, local, provisional, fallbackReason } = scorers;
  if (fallbackReason !== null) log.warn(fallbackReason);
  const main = paid ?? local;
  const { spend, paysForDetection } = settings.scoring;
  const allPaid = spend === 'all';
  const runner = new Runner(context, scorers);

  let importingUntil = 0;
  const jobs = await workOnQueue(context, main.capacity().concurrency, async (refs, backlog) => {
    const isBacklogged = ({ bulk }: WaitingPost): boolean =>
      (bulk ? backlog?.imported : backlog?.live) ?? false;
    await runner.run(await readWaiting(db, refs), isBacklogged);
    if (backlog?.imported) importingUntil = performance.now() + IMPORT_PAUSE_MS;
  });
  // Slow jobs mostly wait, and leave the processor free.
  const isBusy = (): boolean =>
    (jobs.running() > 0 && !main.capacity().slowJobs) || performance.now() < importingUntil;
  const parts = [jobs, ...startRescoring(context, scorers, runner, isBusy), main];

  const heartbeat = startHeartbeat(context, 'worker', () => ({
    scorer: main.name,
    billing: { spend, paysForDetection },
    model: allPaid ? undefined : local.model,
    fallbackReason,
    ...main.capacity(),
    backlogJobSize: provisional && (allPaid ? main : provisional).capacity().jobSize,
    localPostsPerSecond: local.postsPerSecond?.(),
    paidPostsPerSecond: paid?.postsPerSecond?.(),
    problem: parts.map((part) => part.problem?.()).find(Boolean) ?? null,
  }));
  return {
    async stop() {
      await heartbeat.stop();
      await Promise.all(parts.map(async (part) => part.stop?.()));
    },
  };
}
