import { type Loop, pacer, repeat } from '@undertone/core';
import { openQueue } from '@undertone/queue';
import {
  countWaiting,
  dispatchTransaction,
  liveReplicas,
  nextRefs,
  postsThatFit,
  requireDiskSpace,
  type ServiceContext,
  type Transaction,
  type WaitingCounts,
  type WorkerDetails,
} from '@undertone/store';
import { BacklogDetector, HORIZON_SECONDS } from './backlog-detector.js';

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
  const detector = new BacklogDetector();
  /** Whether work is expected. If not, each run begins with a cheap check of the inbox. */
  let busy = false;

  async function addJobs(tx: Transaction, workers: WorkerDetails[], queued: number[][]): Promise<void> {
    const places = sum(workers.map((worker) => worker.concurrency));
    const idle = places - queued.length;
    const room = idle + workers.length;
    if (workers.length === 0 || room <= 0) return;

    const held = queued.flat();
    const usualSize = Math.min(...workers.map((worker) => worker.jobSize));
    const backlogSize = Math.min(...workers.map((worker) => worker.backlogJobSize ?? worker.jobSize));
    const postsPerSecond = sum(workers.map((worker) => worker.localPostsPerSecond ?? 0));
    const enough = Math.ceil(Math.max(places * backlogSize, postsPerSecond * HORIZON_SECONDS)) + 1;
    const waiting = await countWaiting(tx, held, enough);
    const backlog = postsPerSecond > 0 ? detector.check(waiting, postsPerSecond) : undefined;

    const size = backlog ? backlogSize : usualSize;
    const allowed = workers.some((worker) => worker.slowJobs) ? allowance(waiting, size, places) : Infinity;
    const fit = Math.max(0, postsThatFit(context) - held.length);
    const refs = await nextRefs(tx, Math.min(room * size, allowed, fit), held);
    // A job that is not full is queued only if a worker can start it now.
    const jobs = chunks(refs, size).filter((job, index) => index < idle || job.length === size);
    if (jobs.length > 0) await queue.add(jobs, backlog);
    if (backlog) detector.noteQueued(backlog, waiting, jobs.flat().length);
  }

  const loop = repeat({ name: 'Queueing jobs', everyMs: SWEEP_MS, log }, async () => {
    await pace();
    if (!busy && (await nextRefs(db, 1, [])).length === 0) return IDLE_SWEEP_MS;
    await requireDiskSpace(context);
    await dispatchTransaction(db, async (tx) => {
      const [workers, queued] = await Promise.all([liveReplicas(tx, 'worker'), queue.jobs()]);
      busy = queued.length > 0;
      await addJobs(tx, workers, queued);
    });
    return SWEEP_MS;
  });

  return {
    ...loop,
    wake() {
      busy = true;
      loop.wake();
    },
    async stop() {
      await loop.stop();
      await queue.close();
    },
  };
}

/**
 * How many posts to queue when a job can take a minute. Imports go in full jobs and get only half of the job
 * slots, so that a live post need not wait for a slot.
 */
function allowance({ live, importedInJobs }: WaitingCounts, size: number, places: number): number {
  const imports = (places * size) / 2 - importedInJobs;
  return Math.max(live, Math.floor((live + imports) / size) * size);
}

function sum(numbers: number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}

function chunks<T>(items: T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, n) =>
    items.slice(n * size, (n + 1) * size),
  );
}
