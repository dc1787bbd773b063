import { ApiClient, startStack, until } from '@undertone/testing';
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
