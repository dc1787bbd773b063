import { listFailures, retryFailures } from '@undertone/store';
import { seededRandom, until } from '@undertone/testing';
import { errorReply, type Fault } from '@undertone/testing/azure-stand-in';
import { expect, test } from 'vitest';
import { cacheKey } from '../src/scorers/azure/reply-cache.js';
import { distinctPosts, startRig } from './rig.js';

test('a wrong key pauses all workers with one log line, and a restart with the right one resumes at once', async () => {
  const rig = await startRig({ env: { AZURE_LANGUAGE_KEY: 'another-key' }, timings: { probeMs: 600_000 } });
  await rig.add(distinctPosts(200));
  const workers = await rig.startWorkers(2);
  expect((await rig.paused()).reason).toContain('AZURE_LANGUAGE_KEY');
  await Promise.all(workers.map((worker) => worker.stop()));
  expect(rig.warnings).toEqual([expect.stringContaining('401')]);
  expect(await rig.status()).toMatchObject({ recordsThisMonth: 0 });

  await rig.startWorker(rig.azure.env);
  await rig.drained();
  expect(await rig.count(`posts where sentiment = 'neutral'`)).toBe(200);
  expect(await rig.status()).toMatchObject({ state: 'running', reason: null, recordsThisMonth: 200 });
});

test('a spent quota is probed at the set interval, however long its Retry-After', async () => {
  const rig = await startRig({ standIn: { quota: 0 } });
  await rig.add(distinctPosts(5));
  await rig.startWorker();
  await until(() => rig.sent().length >= 3);
  expect((await rig.paused()).reason).toMatch(/quota is spent.*ON_QUOTA_SPENT/);
  rig.azure.options.quota = Infinity;
  await rig.drained();
  const times = rig.azure.requests.map(({ at }) => at);
  expect(Math.min(...times.slice(1).map((at, n) => at - times[n]!))).toBeGreaterThanOrEqual(300);
  expect(rig.warnings).toHaveLength(1);
});

test('a long outage shows in the status, fails no post, and stops costing records', async () => {
  const faults: Fault[] = [errorReply(500, 'Oops'), 'reset', { status: 502, body: '<html>' }];
  const rig = await startRig({ timings: { retryMs: 2 } });
  rig.azure.options.fault = () => faults[rig.sent().length % 3];
  await rig.add(distinctPosts(10));
  await rig.startWorker();
  await until(() => rig.sent().length > 20);
  expect(await rig.status()).toMatchObject({
    state: 'paused',
    reason: expect.stringContaining('AZURE_LANGUAGE_ENDPOINT'),
    // The first request, and five probes of one record.
    recordsThisMonth: 15,
  });

  rig.azure.options.fault = () => undefined;
  await rig.drained();
  expect(await rig.count(`posts where sentiment = 'neutral'`)).toBe(10);
  expect(await rig.status()).toMatchObject({ state: 'running', recordsThisMonth: 26 });
  expect(rig.warnings).toHaveLength(1);
});

test('429s amid an outage neither end it nor get a post blamed', async () => {
  const rig = await startRig({ standIn: { requestsPerWindow: 1000 }, timings: { retryMs: 0 } });
  rig.azure.options.fault = () =>
    rig.sent().length % 2 ? errorReply(500, 'Oops') : errorReply(429, 'Slow down', 0.001);
  await rig.add(distinctPosts(1));
  await rig.startWorker();
  await until(() => rig.sent().length > 16);
  expect(await rig.status()).toMatchObject({ recordsThisMonth: 6 });

  rig.azure.options.fault = () => undefined;
  await rig.drained();
  expect(await rig.results()).toMatchObject([{ sentiment: 'neutral' }]);
});

test.each([
  [2, 10],
  [3, 4],
])('a service that answers just one request in %i gets no post blamed', async (period, posts) => {
  const rig = await startRig({ standIn: { requestsPerWindow: 1000 }, timings: { retryMs: 0 } });
  rig.azure.options.fault = () => (rig.sent().length % period ? errorReply(500, 'Oops') : undefined);
  await rig.add(distinctPosts(posts));
  await rig.startWorker();
  await rig.drained();
  expect(await rig.count(`posts where sentiment = 'neutral'`)).toBe(posts);
});

test('a service that fails four requests in five, at random, gets no post blamed', async () => {
  const rig = await startRig({ standIn: { requestsPerWindow: 1000 }, timings: { retryMs: 0 } });
  const random = seededRandom(1);
  rig.azure.options.fault = () => (random() < 0.8 ? errorReply(500, 'Oops') : undefined);
  await rig.add(distinctPosts(20));
  await rig.startWorker();
  await rig.drained();
  expect(await rig.count(`posts where sentiment = 'neutral'`)).toBe(20);
});

test('a service that refuses every request pauses all workers, and no post fails or costs', async () => {
  const rig = await startRig({ standIn: { requestsPerWindow: 1000 }, timings: { retryMs: 2 } });
  rig.azure.options.fault = () => errorReply(400, 'This API version has been retired');
  await rig.add(distinctPosts(10));
  await rig.startWorker();
  await until(() => rig.sent().filter(([text]) => text === '').length > 2);
  expect((await rig.paused()).reason).toMatch(/plain test text.*has been retired.*AZURE_LANGUAGE_ENDPOINT/);
  expect(await rig.status()).toMatchObject({ recordsThisMonth: 0 });
  expect(await rig.count('inbox')).toBe(10);

  rig.azure.options.fault = () => undefined;
  await rig.drained();
  expect(await rig.count(`posts where sentiment = 'neutral'`)).toBe(10);
});

test.each<[string, (ids: string[]) => Fault]>([
  ['leave out every document', (omit) => ({ omit })],
  [
    'hold an internal error for every document',
    (ids) => {
      const errors = ids.map((id) => ({ id, error: { code: 'InternalServerError', message: 'Oops' } }));
      return { status: 200, body: { documents: [], errors } };
    },
  ],
])('replies that %s are an outage, which fails no post', async (_, fault) => {
  const rig = await startRig({ standIn: { requestsPerWindow: 1000 }, timings: { retryMs: 2 } });
  rig.azure.options.fault = ({ documents }) => fault(documents.map(({ id }) => id));
  await rig.add(distinctPosts(10));
  await rig.startWorker();
  await until(() => rig.sent().length > 12);
  expect((await rig.paused()).reason).toContain('No document of a request was answered');

  rig.azure.options.fault = () => undefined;
  await rig.drained();
  expect(await rig.count(`posts where sentiment = 'neutral'`)).toBe(10);
});

test('where only the free probe is answered, the paid ones grow rare', async () => {
  const rig = await startRig({ standIn: { requestsPerWindow: 1000 }, timings: { retryMs: 1 } });
  rig.azure.options.fault = ({ documents }) => (documents[0]!.text ? errorReply(500, 'Oops') : undefined);
  await rig.add(distinctPosts(3));
  await rig.startWorker();
  const paid = () => rig.azure.requests.filter(({ status }) => status === 500).map(({ at }) => at);
  await until(() => paid().length > 36);
  // Thirty tries after the waits reached 30 ms, they are 17 times as long, less the jitter.
  expect(paid()[36]! - paid()[35]!).toBeGreaterThan(30 * 17 * 0.75);

  rig.azure.options.fault = () => undefined;
  await rig.drained();
  expect(await rig.count(`posts where sentiment = 'neutral'`)).toBe(3);
});

test('a stalled reply is given up and stays counted; a document left out is sent again', async () => {
  const rig = await startRig({ timings: { timeoutMs: 1000 } });
  const faults: Fault[] = ['stall', { omit: ['0'] }];
  rig.azure.options.fault = () => faults.shift();
  await rig.add([{ text: 'I love it' }, { text: 'I hate it' }]);
  await rig.startWorker();
  await rig.drained();
  expect(await rig.results()).toMatchObject([{ sentiment: 'positive' }, { sentiment: 'negative' }]);
  expect((await rig.status()).recordsThisMonth).toBeGreaterThanOrEqual(rig.azure.billed);
});

test.each<[string, (id: string) => Fault]>([
  ['has its request refused', () => errorReply(400, 'No')],
  ['crashes its request', () => errorReply(500, 'Oops')],
  ['has its request turned away', () => errorReply(503, 'Busy')],
  ['is blocked by a gateway', () => ({ status: 403, body: '<html>' })],
  ['is always left out', (id) => ({ omit: [id] })],
])('a document that %s fails alone, and can be retried', async (_, fault) => {
  const rig = await startRig({ timings: { retryMs: 0, probeMs: 0 } });
  rig.azure.options.fault = ({ documents }) => {
    const poison = documents.find(({ text }) => text === 'Poison');
    return poison && fault(poison.id);
  };
  await rig.add([...distinctPosts(4), { text: 'Poison' }, ...distinctPosts(5)]);
  await rig.startWorker();
  await rig.drained();
  expect(await listFailures(rig.db, 10)).toMatchObject([
    { text: 'Poison', reason: expect.stringContaining('Azure') },
  ]);
  expect(await rig.status()).toMatchObject({ state: 'running' });

  rig.azure.options.fault = () => undefined;
  await retryFailures(rig.db);
  await rig.drained();
  expect(await rig.count(`posts where sentiment = 'neutral'`)).toBe(10);
});

test("a dead worker's claim on a text runs out", async () => {
  const rig = await startRig();
  await rig.db.query(
    `insert into azure_replies values (decode($1, 'hex'), null, gen_random_uuid(), now() - interval '33.5 seconds')`,
    [cacheKey('sentiment', { text: 'Claimed', language: 'en' })],
  );
  const claimedAt = performance.now();
  await rig.add([{ text: 'Claimed' }]);
  await rig.startWorker();
  await rig.drained();
  expect(rig.azure.requests[0]!.at - claimedAt).toBeGreaterThan(1200);
});

test('a bug in recording a reply is logged as one, and neither holds up nor loses the result', async () => {
  const rig = await startRig();
  await rig.db.query(`
    create function fail() returns trigger language plpgsql as 'begin raise undefined_column; end';
    create trigger fail before update on azure_requests execute function fail()`);
  await rig.add([{ text: 'I love it' }]);
  await rig.startWorker();
  await rig.drained();
  expect(await rig.results()).toMatchObject([{ sentiment: 'positive', scorer: 'azure' }]);
  expect([rig.bugs, rig.azure.billed]).toMatchObject([[{ message: 'undefined_column' }], 1]);
});
