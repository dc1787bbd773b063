import { type Loop, pacer, repeat } from '@undertone/core';
import { openQueue } from '@undertone/queue';
import {
  countWaiting,
  liveReplicas,
  lock,
  nextRefs,
  type Queryable,
  type ServiceContext,
  transaction,
} from '@undertone/store';

const SWEEP_MS = 1000;
const IDLE_SWEEP_MS = 3000;
const RUN_EVERY_MS = 75;

/**
 * Keeps the workers supplied from the inbox. The queue is the only record of what is queued, so
 * whatever it loses is simply queued again. Few jobs wait in it, so a live post soon passes an import.
 */
export async function startDispatcher(context: ServiceContext): Promise<Loop> {
  const { db, log } = context;
  const queue = await openQueue(context, () => loop.wake());

  const pace = pacer(RUN_EVERY_MS);
  let busy = false;

  const loop = repeat({ name: 'Queueing jobs', everyMs: SWEEP_MS, log }, async () => {
    await pace();
    if (!busy && (await nextRefs(db, 1, [])).length === 0) return IDLE_SWEEP_MS;
    await transaction(db, async (tx) => {
      await lock(tx, 'dispatch');
      const [workers, queued] = await Promise.all([liveReplicas(tx, 'worker'), queue.jobs()]);
      busy = queued.length > 0;
      const places = workers.reduce((sum, worker) => sum + worker.concurrency, 0);
      const idle = places - queued.length;
      const room = idle + workers.length;
      if (room <= 0) return;

      const size = Math.min(...workers.map((worker) => worker.jobSize));
      const held = queued.flat();
      const slow = workers.some((worker) => worker.slowJobs);
      const allowed = slow ? await allowance(tx, held, size, places) : Infinity;
      const refs = await nextRefs(tx, Math.min(room * size, allowed), held);
      // A job that would only wait is better left to fill.
      const jobs = chunks(refs, size).filter((job, index) => index < idle || job.length === size);
      if (jobs.length > 0) await queue.add(jobs);
    });
    return SWEEP_MS;
  });

  return {
    ...loop,
    async stop() {
      await loop.stop();
      await queue.close();
    },
  };
}

/**
 * How many posts to queue where a job can take a minute. Imports get only half of
 * the places, so that a live post need not wait for one, and go in full jobs.
 */
async function allowance(db: Queryable, held: number[], size: number, places: number): Promise<number> {
  const { live, importedInJobs } = await countWaiting(db, held, places * size);
  const imports = (places * size) / 2 - importedInJobs;
  return Math.max(live, Math.floor((live + imports) / size) * size);
}

function chunks<T>(items: T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, n) =>
    items.slice(n * size, (n + 1) * size),
  );
}
