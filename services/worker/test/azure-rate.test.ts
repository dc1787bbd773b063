import { sleep } from '@undertone/core';
import { until } from '@undertone/testing';
import { errorReply } from '@undertone/testing/azure-stand-in';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { distinctPosts, startRig } from './rig.js';

test('workers share the limit with no 429, and fill requests around saved replies and other languages', async () => {
  const rig = await startRig({ standIn: { requestsPerWindow: 50, latencyMs: [5, 30] } });
  const posts = distinctPosts(1200).map((post, n) =>
    n % 7 === 0 ? { text: 'A copy' } : { ...post, language: ['en', 'de', 'ja'][n % 3] },
  );
  await rig.add(posts);
  await rig.startWorkers(3);
  await rig.drained();

  expect(rig.azure.requests.filter(({ status }) => status !== 200)).toEqual([]);
  expect(rig.sent().flat().length / rig.sent().length).toBeGreaterThanOrEqual(9.5);
  expect(rig.azure.billed).toBe(new Set(posts.map(({ text }) => text)).size);
  expect(await rig.status()).toMatchObject({
    state: 'running',
    recordsThisMonth: rig.azure.billed,
    features: [{ feature: 'sentiment', requests: rig.sent().length, rateLimited: 0 }, { requests: 0 }],
  });
});

test('requests that are held up on the way and arrive together cause no 429', async () => {
  const rig = await startRig({ standIn: { requestsPerWindow: 10 } });
  let opened: Promise<void> | undefined;
  const slowRoad = createServer(async (socket) => {
    socket.on('error', () => undefined);
    await (opened ??= sleep(700));
    socket
      .pipe(connect(Number(new URL(rig.azure.url).port), '127.0.0.1').on('error', () => undefined))
      .pipe(socket);
  });
  await once(slowRoad.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void slowRoad.close());

  await rig.add(distinctPosts(150));
  await rig.startWorker({
    AZURE_LANGUAGE_ENDPOINT: `http://127.0.0.1:${(slowRoad.address() as AddressInfo).port}`,
  });
  await rig.drained();
  expect(rig.azure.requests.map(({ status }) => status)).toEqual(Array(15).fill(200));
});

test('a live post passes an import that would fill every worker', async () => {
  const rig = await startRig({ standIn: { requestsPerWindow: 1 } });
  await rig.add(distinctPosts(1500, { bulk: true }));
  await rig.startWorker();
  await until(() => rig.sent().length > 0);
  await rig.add([{ text: 'Live' }]);
  await until(() => rig.sent().flat().includes('Live'));
  // The first job is still running.
  expect(rig.sent().length).toBeLessThan(10);
  expect(rig.sent().every((texts) => texts.length === 10)).toBe(true);
});

test('after a 429 every worker waits as told, then the pace recovers and nothing fails', async () => {
  const rig = await startRig({ standIn: { requestsPerWindow: 20 } });
  rig.azure.options.fault = () => (rig.sent().length === 1 ? errorReply(429, 'Slow down', 2) : undefined);
  await rig.startWorkers(2);
  await rig.add(distinctPosts(1));
  const throttled = await until(async () => [await rig.status()].find(({ state }) => state === 'throttled'));
  expect(throttled.reason).toContain('AZURE_REQUESTS_PER_MINUTE');
  expect(await rig.count('azure_features where pace < 1')).toBe(1);
  await rig.add(distinctPosts(200));
  await rig.drained();

  const [refused, next] = rig.azure.requests;
  expect(next!.at - refused!.at).toBeGreaterThanOrEqual(2000);
  expect(await rig.count('azure_features where pace < 1')).toBe(0);
  expect(await rig.count(`posts where sentiment = 'neutral'`)).toBe(201);
  expect(await rig.status()).toMatchObject({ recordsThisMonth: 201, features: [{ rateLimited: 1 }, {}] });
});

test('stopping saves the request under way, and does not wait for the next slot', async () => {
  const rig = await startRig({ standIn: { requestsPerWindow: 1, windowMs: 600_000, latencyMs: [300, 300] } });
  await rig.add(distinctPosts(15));
  const worker = await rig.startWorker();
  await until(() => rig.sent().length === 1, { everyMs: 5 });
  await worker.stop();
  expect([await rig.count('posts'), await rig.count('inbox')]).toEqual([10, 5]);
});
