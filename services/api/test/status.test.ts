import { startHeartbeat } from '@undertone/store';
import { addWaiting, ApiClient, testLog, startStack, until } from '@undertone/testing';
import { expect, onTestFinished, test } from 'vitest';

test('the status and the metrics follow posts as each service comes', async () => {
  const stack = await startStack(['api']);
  onTestFinished(() => stack.stop());
  const api = new ApiClient(stack.url);
  const statusOf = async (path) => (await api.call('GET', path)).status;

  expect([await statusOf('/healthz'), await statusOf('/readyz')]).toEqual([200, 503]);
  expect(await api.call('POST', '/v1/posts', { text: 'Lost?' })).toMatchObject({
    status: 503,
    body: { detail: expect.stringMatching(/hub/) },
  });
  expect((await api.status()).hub).toMatchObject({
    state: 'paused',
    reason: expect.stringMatching(/hub service/),
  });

  await stack.start('hub');
  expect(await statusOf('/readyz')).toBe(200);
  await api.post('/v1/posts', [{ text: 'Good' }, { text: 'Bad' }]);
  expect(await api.status()).toMatchObject({
    pending: 2,
    hub: { lag: 2 },
    problems: [expect.stringMatching(/No consumer/), expect.stringMatching(/No worker/)],
  });

  await stack.start('consumer');
  await until(async () => (await api.status()).inbox.waiting === 2);
  expect(await api.status()).toMatchObject({ pending: 2, workers: 0, scoring: { state: 'paused' } });
  expect(await api.get('/metrics')).toMatch(/^undertone_oldest_waiting_seconds (?!0$)/m);

  const workers = [await stack.start('worker'), await stack.start('worker')];
  await api.settled();
  await until(async () => (await api.status()).workers === 2);
  expect(await api.status()).toMatchObject({
    failures: 0,
    scoring: { scorer: 'builtin', state: 'running', reason: null },
    problems: [],
  });
  const metrics = await api.get('/metrics');
  expect(metrics).toContain('\nundertone_posts_scored_total 2\n');
  expect(
    metrics
      .trim()
      .split('\n')
      .filter((line) => !/^(# (HELP|TYPE) \w+ .+|\w+(\{\w+="\w+"\})? [\d.]+)$/.test(line)),
  ).toEqual([]);

  await workers[0].stop();
  expect((await api.status()).workers).toBe(1);
});

test('workers that are alive but get no jobs do not pass for well', async () => {
  const stack = await startStack(['api']);
  const worker = { scorer: 'builtin', jobSize: 1, concurrency: 1, problem: null };
  const heartbeat = startHeartbeat({ db: stack.db, log: testLog }, 'worker', () => worker);
  onTestFinished(() => heartbeat.stop().then(stack.stop));
  const api = new ApiClient(stack.url);
  await until(async () => (await api.status()).workers === 1);

  await addWaiting(stack.db, [{}]);
  expect((await api.status()).problems.join()).not.toContain('REDIS_URL');
  await addWaiting(stack.db, [{ enqueuedAt: new Date(Date.now() - 61_000).toISOString() }]);
  expect((await api.status()).problems.join()).toContain('REDIS_URL');
});
