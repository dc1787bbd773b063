import { listFailures } from '@undertone/store';
import { until } from '@undertone/testing';
import { errorReply } from '@undertone/testing/azure-stand-in';
import { expect, test } from 'vitest';
import { distinctPosts, startRig } from './rig.js';

const NOT_FOUND = errorReply(404, 'Resource not found');

test('when v3.1 is retired in the middle of a run, scoring goes on within the limits, without a pause', async () => {
  const rig = await startRig({ standIn: { requestsPerWindow: 20 }, timings: { probeMs: 600_000 } });
  rig.azure.options.fault = () => {
    if (rig.sent().length === 3) rig.azure.options.retired['v3.1'] = NOT_FOUND;
    return undefined;
  };
  await rig.add(distinctPosts(250));
  await rig.startWorkers(2);
  await until(() => rig.sent().length > 3);
  await rig.add([{ text: 'The portal is slow', language: null }]);
  await rig.drained();

  expect(await rig.count(`posts where sentiment = 'neutral'`)).toBe(250);
  expect((await rig.results()).at(-1)).toMatchObject({
    language: 'en',
    sentiment: 'negative',
    aspects: [{ target: 'portal' }],
  });
  expect(new Set(rig.azure.requests.map(({ status }) => status))).toEqual(new Set([200, 404]));
  expect(await rig.status()).toMatchObject({ state: 'running', recordsThisMonth: 252 });
  expect([rig.azure.billed, rig.warnings]).toEqual([252, []]);
});

test('the refused request takes its place in the rate window', async () => {
  const rig = await startRig({
    standIn: { retired: { 'v3.1': NOT_FOUND }, windowMs: 60_000, requestsPerWindow: 1000 },
  });
  await rig.add(distinctPosts(1));
  await rig.startWorker();
  await rig.drained();
  expect([await rig.count('azure_requests'), rig.azure.requests.length]).toEqual([2, 2]);
});

test('a retirement that comes as a 400 gets no post blamed', async () => {
  const rig = await startRig({ standIn: { retired: { 'v3.1': errorReply(400, 'Bad request') } } });
  await rig.add(distinctPosts(10));
  await rig.startWorker();
  await rig.drained();
  expect(await listFailures(rig.db, 10)).toEqual([]);
  expect(await rig.count(`posts where sentiment = 'neutral'`)).toBe(10);
});

test.each(['v3.1', ':analyze-text'] as const)(
  'with neither form served, both causes are named, and scoring resumes when %s is back',
  async (form) => {
    const retired = { 'v3.1': NOT_FOUND, ':analyze-text': NOT_FOUND };
    const rig = await startRig({ standIn: { retired }, timings: { probeMs: 50 } });
    await rig.add(distinctPosts(10));
    await rig.startWorker();
    await until(() => rig.sent().length > 6);
    expect((await rig.paused()).reason).toMatch(/AZURE_LANGUAGE_ENDPOINT.*retired these API versions/);
    expect(rig.warnings).toHaveLength(1);

    delete rig.azure.options.retired[form];
    await rig.drained();
    expect(await rig.count(`posts where sentiment = 'neutral'`)).toBe(10);
  },
);

test('a worker that starts during a pause tries both forms at once', async () => {
  const retired = { 'v3.1': NOT_FOUND, ':analyze-text': NOT_FOUND };
  const rig = await startRig({ standIn: { retired }, timings: { probeMs: 600_000 } });
  await rig.add(distinctPosts(1));
  const worker = await rig.startWorker();
  await rig.paused();
  await worker.stop();

  delete rig.azure.options.retired[':analyze-text'];
  await rig.startWorker();
  await rig.drained();
  expect(await rig.results()).toMatchObject([{ sentiment: 'neutral' }]);
});
