import { readSettings } from '@undertone/core';
import { openQueue } from '@undertone/queue';
import { type Arrival, countBacklog, readQuotaStatus, startHeartbeat } from '@undertone/store';
import { addWaiting, createTestDatabase, testLog, until } from '@undertone/testing';
import { type StandInOptions, startAzureStandIn } from '@undertone/testing/azure-stand-in';
import { onTestFinished } from 'vitest';
import { startDispatcher } from '../../consumer/src/dispatcher.js';
import { TIMINGS, type Timings } from '../src/scorers/azure/context.js';
import { start } from '../src/index.js';

interface RigOptions {
  env?: Record<string, string>;
  standIn?: Partial<StandInOptions>;
  timings?: Partial<Timings>;
}

export const NO_AZURE = { AZURE_LANGUAGE_ENDPOINT: '', AZURE_LANGUAGE_KEY: '' };

/** The queue, a stand-in for Azure, and workers on demand, whose minute lasts one second. */
export async function startRig({ env = {}, standIn = {}, timings = {} }: RigOptions = {}) {
  const azure = await startAzureStandIn({ windowMs: 1000, requestsPerWindow: 100, ...standIn });
  const { db, url, drop } = await createTestDatabase();
  const variables = {
    DATABASE_URL: url,
    REDIS_URL: process.env.TEST_REDIS_URL,
    BUILTIN_MODEL: 'fast',
    ...azure.env,
    AZURE_LANGUAGE_TIER: 'S',
    AZURE_REQUESTS_PER_MINUTE: String(azure.options.requestsPerWindow),
    ...env,
  };
  const dispatcher = await startDispatcher({ settings: readSettings(variables), db, log: testLog });
  const stops: (() => Promise<void>)[] = [];
  onTestFinished(async () => {
    await Promise.all([azure.stop(), ...stops.map((stop) => stop())]);
    await dispatcher.stop();
    await drop();
  });

  const warnings: string[] = [];
  const bugs: unknown[] = [];
  const log = Object.assign(testLog.child({}), {
    warn: (...parts: unknown[]) => warnings.push(String(parts.at(-1))),
    error: ({ err }: { err: unknown }) => bugs.push(err),
  });
  const count = async (from: string): Promise<number> =>
    (await db.query(`select count(*) from ${from}`)).rows[0].count;

  async function startWorker(changed: Record<string, string> = {}) {
    const settings = readSettings({ ...variables, ...changed });
    const short = { windowMs: azure.options.windowMs, probeMs: 300, retryMs: 5 };
    const worker = await start({ settings, db, log }, { ...TIMINGS, ...short, ...timings });
    let stopped: Promise<void> | undefined;
    const stop = () => (stopped ??= worker.stop());
    stops.push(stop);
    await until(() => count('heartbeats'), { everyMs: 5 });
    dispatcher.wake();
    return { stop };
  }

  /**
   * Queues an import as the dispatcher does for a worker that scores one post a second. Its provisional
   * results stay until `endLeases`.
   */
  async function addBacklog(posts: Partial<Arrival>[]) {
    await db.query(`alter table rescores alter leased_until set default 'infinity'`);
    await addWaiting(
      db,
      posts.map((post) => ({ ...post, bulk: true })),
    );
    const slowWorker = {
      scorer: 'builtin',
      jobSize: 1,
      concurrency: 1,
      backlogJobSize: 1000,
      localPostsPerSecond: 1,
    };
    const heartbeat = startHeartbeat({ db, log }, 'worker', () => slowWorker);
    const queue = await openQueue({ settings: readSettings(variables), db, log }, () => {});
    await until(() => {
      dispatcher.wake();
      return queue.jobs().then((jobs) => jobs.length > 0);
    });
    await Promise.all([heartbeat.stop(), queue.close()]);
  }

  return {
    azure,
    db,
    warnings,
    bugs,
    count,
    startWorker,
    startWorkers: (n: number) => Promise.all(Array.from({ length: n }, () => startWorker())),
    add: (posts: Partial<Arrival>[]) => addWaiting(db, posts).then(dispatcher.wake),
    addBacklog,
    endLeases: () => db.query('update rescores set leased_until = null'),
    drained: () => until(async () => (await countBacklog(db)).waiting === 0),
    rescored: () =>
      until(async () => (await count('(select from inbox union all select from rescores) waiting')) === 0),
    status: () => readQuotaStatus(db),
    paused: () => until(async () => [await readQuotaStatus(db)].find(({ state }) => state === 'paused')),
    results: async () => (await db.query('select * from posts order by ref')).rows,
    /** The texts of each request. */
    sent: (feature = 'sentiment') =>
      azure.requests.filter((r) => r.feature === feature).map((r) => r.documents.map(({ text }) => text)),
  };
}

let serial = 0;

export function distinctPosts(count: number, fields: Partial<Arrival> = {}): Partial<Arrival>[] {
  return Array.from({ length: count }, () => ({ text: `Post number ${++serial}`, ...fields }));
}
