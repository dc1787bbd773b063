import { TimeoutError, withTimeout } from '@undertone/core';
import type { ServiceContext } from '@undertone/store';
import { Queue, QueueEvents } from 'bullmq';
import { ANSWER_MS, openBackend, SILENCE_MS } from './backend.js';

/** Which kinds of post are backlogged. A job's posts of such a kind get a provisional result. */
export interface Backlog {
  live: boolean;
  imported: boolean;
}

/** A job only points at inbox rows, so losing it loses nothing. */
export interface ScoringJob {
  refs: number[];
  backlog?: Backlog;
}

export interface ScoringQueue {
  /** The refs of every job that waits or runs. */
  jobs(): Promise<number[][]>;
  add(jobs: number[][], backlog?: Backlog): Promise<void>;
  close(): Promise<void>;
}

/** The queue as the consumer sees it. `onJobEnd` is a hint that there is room; it may be missed. */
export async function openQueue(
  context: ServiceContext,
  onJobEnd: () => void,
  silenceMs = SILENCE_MS,
): Promise<ScoringQueue> {
  const backend = await openBackend(context, silenceMs);
  const { name, options, factory } = backend;
  const queue = new Queue<ScoringJob>(name, { ...options, streams: { events: { maxLen: 100 } } }, factory);
  const events = new QueueEvents(name, { ...options, blockingTimeout: silenceMs / 2 }, factory);
  let connectionError: unknown;
  queue.on('error', (error) => (connectionError = error));
  events.on('error', (err) => context.log.debug({ err }, 'Queue error'));
  events.on('completed', onJobEnd);
  await backend.ready(queue, events);

  // While Redis is down, BullMQ waits forever, and reports the reason only as an event.
  async function ask<T>(request: () => Promise<T>): Promise<T> {
    try {
      return await withTimeout(ANSWER_MS, 'The queue', request);
    } catch (error) {
      throw new Error(backend.explain(error instanceof TimeoutError ? (connectionError ?? error) : error));
    } finally {
      connectionError = undefined;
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
    close: () => backend.close(queue, events),
  };
}
