import { SERVICES } from '@undertone/cli';
import { readSettings } from '@undertone/core';
import { connectHub } from '@undertone/hub';
import { connectDatabase, lock, POSTS_LOCK, startHeartbeat, transaction } from '@undertone/store';
import {
  addWaiting,
  ApiClient,
  type Stack,
  startProxy,
  startStack,
  testLog,
  until,
} from '@undertone/testing';
import { describe, test, type TestContext } from 'vitest';
import { start } from '../src/index.js';

const STALL_MS = 1200;
const IDLE_WORKER = { scorer: 'builtin', jobSize: 1, concurrency: 1, problem: null } as const;

/** A stack whose API is quick to see a stall. */
async function watchedStack({ onTestFinished }: TestContext, services, env = {}) {
  const stack = await startStack(services, env);
  const api = await start({ settings: stack.settings, log: testLog, db: stack.db }, { stallMs: STALL_MS });
  onTestFinished(() => api.stop().then(stack.stop));
  return { stack, api: new ApiClient(stack.url) };
}

function connectAsPsql(stack: Stack, { onTestFinished }: TestContext) {
  const db = connectDatabase(`${stack.env.DATABASE_URL}?application_name=psql`, testLog);
  onTestFinished(() => db.end());
  return db;
}

describe.concurrent('the status', () => {
  test.for([
    ['up', /stop Undertone and start it again$/],
    ['compose', /docker compose restart (consumer|worker)$/],
  ] as const)(
    'sees services that live but do nothing, with a remedy for %s',
    async ([way, remedy], context) => {
      const { expect } = context;
      const { stack, api } = await watchedStack(context, ['hub'], { UNDERTONE_STARTED_BY: way });
      expect((await api.status()).problems).toEqual([
        expect.stringMatching(remedy),
        expect.stringMatching(remedy),
      ]);

      const idlers = [
        startHeartbeat({ db: stack.db, log: testLog }, 'consumer', () => ({ problem: null })),
        startHeartbeat({ db: stack.db, log: testLog }, 'worker', () => IDLE_WORKER),
      ];
      context.onTestFinished(async () => void (await Promise.all(idlers.map((idler) => idler.stop()))));
      await until(async () => (await api.status()).problems.length === 0);
      await api.post('/v1/posts', { text: 'Anyone there?' });
      await until(async () => (await api.status()).problems.length > 0);
      expect((await api.status()).problems).toEqual([expect.stringMatching(/^Posts wait in the hub/)]);
      expect(await api.get('/metrics')).toMatch(/^undertone_oldest_waiting_seconds [1-9]/m);

      await addWaiting(stack.db, [{ enqueuedAt: new Date(Date.now() - 46_000).toISOString() }]);
      const { problems } = await api.status();
      expect(problems).toEqual([expect.stringMatching(remedy), expect.stringMatching(remedy)]);
      expect(problems[1]).toMatch(/^Posts wait in the inbox/);
    },
  );

  test('does not take workers that are alive but get no jobs for well', async (context) => {
    const { stack, api } = await watchedStack(context, []);
    const heartbeat = startHeartbeat({ db: stack.db, log: testLog }, 'worker', () => IDLE_WORKER);
    context.onTestFinished(() => heartbeat.stop());
    await until(async () => (await api.status()).workers === 1);

    await addWaiting(stack.db, [{ enqueuedAt: new Date(Date.now() - 61_000).toISOString() }]);
    await until(async () => (await api.status()).problems.join().includes('REDIS_URL'));
    await stack.db.query('update inbox set enqueued_at = now()');
    context.expect((await api.status()).problems.join()).not.toContain('REDIS_URL');
  });

  test('gives services that have just started time for an old backlog', async (context) => {
    const stack = await startStack(['hub', 'api']);
    const parts = { db: stack.db, log: testLog };
    const starting = [
      startHeartbeat(parts, 'consumer', () => ({ problem: null })),
      startHeartbeat(parts, 'worker', () => IDLE_WORKER),
    ];
    context.onTestFinished(() => Promise.all(starting.map((beat) => beat.stop())).then(stack.stop));
    await addWaiting(stack.db, [{ enqueuedAt: new Date(Date.now() - 3_600_000).toISOString() }]);
    const api = new ApiClient(stack.url);
    await until(async () => (await api.status()).problems.length === 0);
    context.expect(await api.status()).toMatchObject({ pending: 1, workers: 1, problems: [] });
  });

  test('names the session whose lock holds posts up, until it lets go', async (context) => {
    const { expect } = context;
    const { stack, api } = await watchedStack(context, ['hub', 'consumer', 'worker']);
    await api.post('/v1/posts', { text: 'First' });
    await api.settled();
    await transaction(connectAsPsql(stack, context), async (tx) => {
      const { pid } = (await tx.query('select pg_backend_pid() as pid')).rows[0];
      const remedy = new RegExp(`\\(psql\\) holds a lock.*pg_terminate_backend\\(${pid}\\)`);
      await lock(tx, POSTS_LOCK);
      await api.post('/v1/posts', { text: 'Second' });
      await until(async () => remedy.test((await api.status()).problems.join()));

      await tx.query('lock table inbox');
      expect(await api.call('GET', '/v1/status')).toMatchObject({
        status: 503,
        body: { detail: expect.stringMatching(remedy) },
      });
    });
    await api.settled();
    expect(await api.status()).toMatchObject({ problems: [], hub: { unmovedSeconds: 0 } });
  });

  test('and every 503 blame a Postgres that does not answer, or is gone', async (context) => {
    const { expect } = context;
    const stack = await startStack([]);
    const proxy = await startProxy(() => stack.env.DATABASE_URL!);
    const settings = readSettings({ ...stack.env, DATABASE_URL: proxy.reroute(stack.env.DATABASE_URL!) });
    const db = connectDatabase(settings.databaseUrl!, testLog);
    const hub = await (await SERVICES.hub()).start({ settings, log: testLog, db });
    const service = await start({ settings, log: testLog, db });
    context.onTestFinished(async () => {
      await Promise.all([service.stop(), hub.stop()]);
      await db.end().then(stack.stop);
    });
    const api = new ApiClient(stack.url);
    const blamed = { status: 503, body: { detail: expect.stringMatching(/^Postgres is not available/) } };
    const paths = ['/readyz', '/v1/status', '/metrics'];
    expect((await api.call('GET', '/readyz')).status).toBe(200);

    proxy.blackHole();
    const answers = await Promise.all(paths.map((path) => api.call('GET', path))).finally(proxy.stop);
    expect(answers).toMatchObject([blamed, blamed, blamed]);
    expect(await api.call('POST', '/v1/posts', { text: 'Lost?' })).toMatchObject(blamed);

    const client = connectHub(settings.hub);
    const failure = await client
      .describe()
      .catch((error) => error.message)
      .finally(client.close);
    expect(failure).toMatch(/cannot reach Postgres.*Check that the hub service is running, and Postgres/);
  });
});
