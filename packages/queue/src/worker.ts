import { logFailure, type Running, sleep } from '@undertone/core';
import type { ServiceContext } from '@undertone/store';
import { type Job, Worker } from 'bullmq';
import { openBackend, SILENCE_MS, waitBriefly } from './backend.js';
import type { Backlog, ScoringJob } from './queue.js';

export interface QueueWorker extends Running {
  /** How many jobs are under way. */
  running(): number;
  problem(): string | null;
}

const RETRY_MS = 1000;
// What BullMQ says of a job that the queue has lost or passed on. The queue itself is well.
const LOST_JOB = /\b(for job|Job \S+ is not in)\b/;

/** Runs jobs until stopped. A job that throws is dropped: its posts are still in the inbox, and come again. */
export async function workOnQueue(
  context: ServiceContext,
  concurrency: number,
  score: (refs: number[], backlog?: Backlog) => Promise<void>,
  silenceMs = SILENCE_MS,
): Promise<QueueWorker> {
  const { log } = context;
  const backend = await openBackend(context, silenceMs);
  let stopped = false;
  const running = new Set<Promise<void>>();
  let queueProblem: string | null = null;
  let scoringProblem: string | null = null;
  let failedAt = -Infinity;

  async function run({ refs, backlog }: ScoringJob): Promise<void> {
    if (stopped) return;
    const job = score(refs, backlog);
    running.add(job);
    try {
      await job;
      scoringProblem = null;
    } catch (error) {
      scoringProblem = logFailure(
        log,
        error,
        scoringProblem,
        'Scoring failed; the posts wait for another try',
      );
      failedAt = performance.now();
      throw error;
    } finally {
      running.delete(job);
    }
  }

  function onQueueError(error: Error): void {
    if (stopped || LOST_JOB.test(error.message)) return log.debug({ err: error }, 'Queue error');
    queueProblem = logFailure(
      log,
      new Error(backend.explain(error)),
      queueProblem,
      'Taking jobs failed; retrying',
    );
  }

  function onQueueAnswer(): void {
    if (queueProblem !== null) log.info('Taking jobs works again');
    queueProblem = null;
  }

  const worker = new PatientWorker(
    backend.name,
    (job) => run(job.data),
    {
      ...backend.options,
      concurrency,
      // Short locks, so that the jobs of a killed worker are free again within seconds.
      lockDuration: silenceMs,
      stalledInterval: silenceMs / 2,
      drainDelay: silenceMs / 2 / 1000,
      runRetryDelay: RETRY_MS,
    },
    backend.factory,
  );
  worker.onAnswer = onQueueAnswer;
  worker.on('error', onQueueError).on('completed', onQueueAnswer);
  await backend.ready(worker);

  return {
    running: () => running.size,
    problem() {
      // A failed job's posts are queued again within seconds. If no job has come since, the problem is over.
      if (running.size === 0 && performance.now() - failedAt > silenceMs) scoringProblem = null;
      return scoringProblem ?? queueProblem;
    },
    async stop() {
      stopped = true;
      const closed = worker.close();
      await Promise.allSettled(running);
      await waitBriefly(closed);
      await backend.close(worker);
    },
  };
}

/** Waits after the queue has refused to give a job. BullMQ would ask again at once, and use a whole core. */
class PatientWorker extends Worker<ScoringJob> {
  onAnswer?: () => void;

  protected override async moveToActive(token: string, name?: string): Promise<Job<ScoringJob>> {
    try {
      const job = await super.moveToActive(token, name);
      this.onAnswer?.();
      return job;
    } catch (error) {
      await sleep(RETRY_MS);
      throw error;
    }
  }
}
