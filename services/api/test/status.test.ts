import { startHeartbeat } from '@undertone/store';
import { addScored, ApiClient, testLog, startStack, until } from '@undertone/testing';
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

test('the status counts stored posts apart from pending ones, and offers to score outdated results again', async () => {
  const stack = await startStack(['api']);
  const worker = {
    scorer: 'builtin',
    model: 'new',
    jobSize: 1,
    concurrency: 1,
    localPostsPerSecond: 0.5,
    problem: null,
  };
  const api = new ApiClient(stack.url);
  await addScored(stack.db, [
    { model: 'new' },
    { scorer: 'azure' },
    { provisional: true },
    { provisional: true },
  ]);
  expect((await api.call('POST', '/v1/rescore?outdated=true')).status).toBe(503);

  const heartbeats = [1, 2].map(() => startHeartbeat({ db: stack.db, log: testLog }, 'worker', () => worker));
  onTestFinished(() => Promise.all(heartbeats.map((heartbeat) => heartbeat.stop())).then(stack.stop));
  await until(async () => (await api.status()).workers === 2);
  expect(await api.status()).toMatchObject({
    pending: 0,
    retagging: 0,
    rescoring: 2,
    provisional: 2,
    rescoringSeconds: 2,
    outdated: false,
    scoring: { model: 'new' },
  });

  await addScored(stack.db, [{ model: 'old' }]);
  expect((await api.status()).outdated).toBe(true);
  expect(await api.post('/v1/rescore?outdated=true')).toEqual({ posts: 1, records: 0 });
  expect(await api.status()).toMatchObject({ pending: 0, rescoring: 3, provisional: 2, outdated: false });
  expect(await api.get('/metrics')).toContain('\nundertone_rescoring_posts 3\n');

  await api.post('/v1/rescore');
  await api.call('DELETE', '/v1/rescore');
  expect(await api.status()).toMatchObject({ rescoring: 2, provisional: 2, outdated: true });
});
