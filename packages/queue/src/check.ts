import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { UserError, withTimeout } from '@undertone/core';
import { Queue, QueueEvents, RedisConnection, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import { redisBackend, redisOptions, waitBriefly } from './backend.js';
import { CLUSTER_REMEDY, explainRedisError } from './redis-errors.js';

/** Passes one job through a queue of its own, and removes that again. Resolves to what was found. */
export async function checkRedis(url: string, timeoutMs = 5000): Promise<string> {
  try {
    const info = await readInfo(url, timeoutMs);
    const version = /^redis_version:(\S+)/m.exec(info)?.[1];
    if (version !== undefined && parseInt(version) < parseInt(RedisConnection.minimumVersion)) {
      throw new UserError(
        `Redis ${version} is too old; point REDIS_URL at version ${RedisConnection.minimumVersion} or later`,
      );
    }
    await passJob(url, timeoutMs);
    const found = `version ${version ?? 'unknown'}`;
    if (!/^cluster_enabled:1/m.test(info)) return found;
    return `${found}, but in a cluster, where the queue stops if its keys move to another node. ${CLUSTER_REMEDY}`;
  } catch (error) {
    throw error instanceof UserError ? error : new UserError(explainRedisError(error));
  }
}

async function readInfo(url: string, timeoutMs: number): Promise<string> {
  const redis = new Redis(url, {
    ...redisOptions(url, timeoutMs),
    lazyConnect: true,
    retryStrategy: () => null,
  });
  let cause: unknown;
  redis.on('error', (error) => (cause ??= error));
  try {
    await withTimeout(2 * timeoutMs, 'Redis', () => redis.connect());
    // The queue can do without INFO, which some users are not allowed.
    return await redis.info().catch(() => '');
  } catch (error) {
    throw cause ?? error;
  } finally {
    redis.disconnect();
  }
}

async function passJob(url: string, timeoutMs: number): Promise<void> {
  const backend = redisBackend(url, timeoutMs);
  const { options, factory } = backend;
  const name = `check-${randomUUID()}`;
  const queue = new Queue(name, { ...options, skipMetasUpdate: true }, factory);
  const events = new QueueEvents(name, { ...options, lastEventId: '0', autorun: false }, factory);
  const worker = new Worker(name, () => Promise.resolve(), { ...options, autorun: false }, factory);
  const failure = new Promise<never>((_, reject) => {
    for (const client of [queue, events, worker] as NodeJS.EventEmitter[]) client.on('error', reject);
  });

  async function pass(): Promise<void> {
    const running = Promise.all([events.run(), worker.run()]);
    // The job is added once the worker has found the queue empty, so that its blocking wait is tested too.
    const added = once(worker, 'drained').then(() => queue.add('check', {}, { removeOnComplete: true }));
    await Promise.race([Promise.all([added, once(events, 'completed')]), running]);
  }

  try {
    await withTimeout(timeoutMs, 'The queue', () => Promise.race([pass(), failure]));
  } finally {
    await backend.close(worker, events);
    await waitBriefly(queue.obliterate({ force: true }));
    await backend.close(queue);
  }
}
