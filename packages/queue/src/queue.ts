import { describeError, logFailure, type Running, withTimeout } from '@undertone/core';
import { queryRow, type ServiceContext } from '@undertone/store';
import {
  createPostgresBackend,
  createRedisBackend,
  setDefaultBackendFactory,
  Queue,
  QueueEvents,
  type QueueOptions,
  Worker,
} from 'bullmq';

/** Which of a job's posts get a provisional result, as too many of their kind wait. */
export interface Backlog {
  live: boolean;
  imported: boolean;
}

/** A job only points at inbox rows, so losing it loses nothing. */
interface ScoringJob {
  refs: number[];
  backlog?: Backlog;
}

export interface ScoringQueue {
  /** The refs of every job that waits or runs. */
  jobs(): Promise<number[][]>;
  add(jobs: number[][], backlog?: Backlog): Promise<void>;
  close(): Promise<void>;
}

const ANSWER_MS = 3000;

/** The queue as the consumer sees it. `onJobEnd` is a hint that there is room; it may be missed. */
export async function openQueue(context: ServiceContext, onJobEnd: () => void): Promise<ScoringQueue> {
  const { name, options } = await queueAddress(context);
  const queue = new Queue<ScoringJob>(name, { ...options, streams: { events: { maxLen: 100 } } });
  const events = new QueueEvents(name, options);
  let lastError: unknown;
  queue.on('error', (error) => (lastError = error));
  events.on('error', (error) => (lastError = error));
  events.on('completed', onJobEnd);

  // While Redis is away, BullMQ waits for it without end.
  async function ask<T>(request: () => Promise<T>): Promise<T> {
    try {
      return await withTimeout(ANSWER_MS, 'The queue', request);
    } catch (error) {
      throw new Error(
        `The queue cannot be reached (${describeError(lastError ?? error)}). Check Redis and REDIS_URL`,
      );
    } finally {
      lastError = undefined;
    }
  }

  return {
    async jobs() {
      const jobs = await ask(() => queue.getJobs(['wait', 'active']));
      // A job can end between the listing of its id and the reading of its data.
      return jobs.flatMap((job) => (job?.data.refs ? [job.data.refs] : []));
    },
    async add(jobs, backlog) {
      const opts = { removeOnComplete: true, removeOnFail: true };
      await ask(() => queue.addBulk(jobs.map((refs) => ({ name: 'score', data: { refs, backlog }, opts }))));
    },
    close: () => closeSoon(() => Promise.all([queue.close(), events.close()])),
  };
}

export interface QueueWorker extends Running {
  /** How many jobs are under way. */
  running(): number;
  problem(): string | null;
}

/** Runs jobs until stopped. A job that throws is dropped: its posts are still in the inbox, and come again. */
export async function workOnQueue(
  context: ServiceContext,
  concurrency: number,
  score: (refs: number[], backlog?: Backlog) => Promise<void>,
): Promise<QueueWorker> {
  const { name, options } = await queueAddress(context);
  let stopped = false;
  const running = new Set<Promise<void>>();
  let problem: string | null = null;

  async function run({ refs, backlog }: ScoringJob): Promise<void> {
    if (stopped) return;
    const job = score(refs, backlog);
    running.add(job);
    try {
      await job;
      problem = null;
    } catch (error) {
      problem = logFailure(context.log, error, problem, 'Scoring failed; the posts wait for another try');
      throw error;
    } finally {
      running.delete(job);
    }
  }

  const worker = new Worker<ScoringJob>(
    name,
    (job) => run(job.data),
    // Short locks, so that the jobs of a killed worker are free again within seconds.
    {
      ...options,
      concurrency,
      lockDuration: 10_000,
      stalledInterval: 5000,
      runRetryDelay: 1000,
      drainDelay: 15,
    },
  );
  // The consumer reports a queue that is away, and the status one that only the workers cannot reach.
  worker.on('error', (err) => context.log.debug({ err }, 'Queue error'));

  return {
    running: () => running.size,
    problem: () => problem,
    async stop() {
      const closed = worker.close().catch(() => undefined);
      stopped = true;
      await Promise.allSettled(running);
      await closeSoon(() => closed);
    },
  };
}

async function closeSoon(close: () => Promise<unknown>): Promise<void> {
  await withTimeout(ANSWER_MS, 'The queue', close).catch(() => undefined);
}

/** Selects Redis or, where there is none, BullMQ's own Postgres backend. */
async function queueAddress({
  settings,
  db,
}: ServiceContext): Promise<{ name: string; options: QueueOptions }> {
  const { id } = await queryRow<{ id: string }>(db, 'select id from installation');
  const name = `scoring-${id}`;
  if (settings.redisUrl === undefined) {
    setDefaultBackendFactory(createPostgresBackend);
    const connection = { connectionString: settings.databaseUrl, migrate: true, max: 2 };
    return { name, options: { connection } };
  }
  setDefaultBackendFactory(createRedisBackend);
  const connection = { url: settings.redisUrl, maxRetriesPerRequest: null, retryStrategy: () => 500 };
  // The braces keep all keys in one slot, which clustered Redis services need.
  return { name, options: { connection, prefix: '{undertone}' } };
}
