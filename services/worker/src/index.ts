import type { Running } from '@undertone/core';
import { workOnQueue } from '@undertone/queue';
import { readWaiting, type ServiceContext, startHeartbeat } from '@undertone/store';
import { Runner } from './runner.js';
import { startScorers, type Timings } from './scorers/registry.js';

export { scorerChecks } from './scorers/registry.js';

export async function start(context: ServiceContext, timings?: Timings): Promise<Running> {
  const scorers = await startScorers(context, timings);
  const main = scorers.paid ?? scorers.local;
  const runner = new Runner(context, scorers);
  const jobs = await workOnQueue(context, main.capacity().concurrency, async (refs) => {
    await runner.run(await readWaiting(context.db, refs));
  });
  const heartbeat = startHeartbeat(context, 'worker', () => ({
    scorer: main.name,
    ...main.capacity(),
    problem: jobs.problem() ?? main.problem?.() ?? null,
  }));
  return {
    async stop() {
      await heartbeat.stop();
      await Promise.all([jobs.stop(), main.stop?.()]);
    },
  };
}
