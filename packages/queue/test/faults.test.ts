import { readSettings } from '@undertone/core';
import {
  createTestDatabase,
  hasRedisServer,
  startProxy,
  startRedisServer,
  tellRedis,
  testLog,
  until,
} from '@undertone/testing';
import { afterAll, beforeAll, describe, test } from 'vitest';
import { openQueue, workOnQueue } from '../src/index.js';

const SILENCE_MS = 1000;

let database;
beforeAll(async () => (database = await createTestDatabase()));
afterAll(() => database.drop());

/** A consumer's queue and a worker. `passJob` resolves once a job has run and the consumer has heard of its end. */
async function connect(context, env, score = () => {}) {
  const settings = readSettings({ DATABASE_URL: database.url, ...env });
  const service = { settings, db: database.db, log: testLog };
  const done = new Set();
  let [ends, lastRef] = [0, 0];
  const queue = await openQueue(service, () => ends++, SILENCE_MS);
  const worker = await workOnQueue(service, 1, async ([ref]) => void (score(ref), done.add(ref)), SILENCE_MS);
  context.onTestFinished(() => Promise.all([worker.stop(), queue.close()]));

  async function passJob() {
    const [ref, endsBefore] = [++lastRef, ends];
    // As the consumer does: what the queue does not hold is queued again.
    await until(async () => {
      if (done.has(ref) && ends > endsBefore) return true;
      if ((await queue.jobs()).length === 0) await queue.add([[ref]]);
    });
  }

  await passJob();
  return { queue, worker, passJob };
}

async function redisBehindProxy(context) {
  const servers = [await startRedisServer()];
  const proxy = await startProxy(() => servers.at(-1).port);
  context.onTestFinished(() => Promise.all([proxy, ...servers].map((part) => part.stop())));
  return { servers, proxy, url: servers[0].url, env: { REDIS_URL: proxy.reroute(servers[0].url) } };
}

describe.skipIf(!hasRedisServer()).concurrent('a queue in Redis', () => {
  test('follows a failover that leaves its connections open', async (context) => {
    const { servers, url, env } = await redisBehindProxy(context);
    const { worker, passJob } = await connect(context, env);
    servers.push(await startRedisServer());
    await tellRedis(url, 'replicaof', '127.0.0.1', servers[1].port);
    await passJob();
    await until(() => worker.problem() === null);
  });

  test.for(['bzpopmin', 'xread', 'evalsha'])(
    'replaces the connection that falls silent at %s',
    async (command, context) => {
      const { proxy, env } = await redisBehindProxy(context);
      const { passJob } = await connect(context, env);
      await proxy.freezeOn(command);
      await passJob();
    },
  );

  test('is named while nothing answers, also when idle, and goes on afterwards', async (context) => {
    const { proxy, env } = await redisBehindProxy(context);
    const { queue, worker, passJob } = await connect(context, env);
    const heal = proxy.blackHole();
    context.expect(await until(() => worker.problem())).toMatch(/^Cannot use Redis.*REDIS_URL/);
    await context.expect(queue.jobs()).rejects.toThrow(/^Cannot use Redis.*REDIS_URL/);
    heal();
    await until(() => worker.problem() === null);
    await passJob();
  });

  test('names a refusal with its remedy, and does not ask again at once', async (context) => {
    const { url, env } = await redisBehindProxy(context);
    const { queue, worker, passJob } = await connect(context, env);
    await tellRedis(url, 'config', 'set', 'maxmemory', 1);
    await context.expect(queue.add([[0]])).rejects.toThrow(/OOM.*Raise its maxmemory/);
    await tellRedis(url, 'config', 'set', 'maxmemory', 0);

    await tellRedis(url, 'acl', 'setuser', 'default', '-@scripting');
    const refusals = async () =>
      Number(/errorstat_NOPERM:count=(\d+)/.exec(await tellRedis(url, 'info', 'errorstats'))?.[1]);
    await until(async () => (await refusals()) >= 4);
    context.expect(await refusals()).toBeLessThan(20);
    context.expect(worker.problem()).toMatch(/NOPERM.*allowed Lua scripts/);
    await tellRedis(url, 'acl', 'setuser', 'default', '+@all');
    await until(() => worker.problem() === null);
    await passJob();
  });

  test('forgets a failed job when no other follows', async (context) => {
    const { env } = await redisBehindProxy(context);
    const { queue, worker } = await connect(context, env, (ref) => {
      if (ref === 0) throw new Error('Connection lost');
    });
    await queue.add([[0]]);
    await until(() => worker.problem() === 'Connection lost');
    await until(() => worker.problem() === null);
  });
});

test('a queue in Postgres replaces its silent connections, the listening ones too', async (context) => {
  const proxy = await startProxy(() => database.url);
  context.onTestFinished(() => proxy.stop());
  const { worker, passJob } = await connect(context, { DATABASE_URL: proxy.reroute(database.url) });
  proxy.freeze();
  await passJob();
  await until(() => worker.problem() === null);
});
