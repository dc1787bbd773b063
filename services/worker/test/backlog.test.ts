import { loadClassifier, scoreText } from '@undertone/model';
import { claimRescores, requestRescore } from '@undertone/store';
import { addScored, until } from '@undertone/testing';
import { expect, test } from 'vitest';
import { distinctPosts, NO_AZURE, startRig } from './rig.js';

const NEURAL = { ...NO_AZURE, BUILTIN_MODEL: 'neural' };
const classifier = await loadClassifier();

test('a backlog gets provisional results at once, and ends as it would without the load', async () => {
  const rig = await startRig({ env: NEURAL });
  const texts = ['I love it', 'It crashed again', 'บริการแย่มาก ไม่ประทับใจเลย', '12345'];
  await rig.addBacklog([...texts.map((text) => ({ text, language: null })), ...distinctPosts(60)]);
  await rig.startWorker();
  await rig.drained();
  const commits = await rig.count('commits');
  expect(await rig.count('posts where provisional')).toBe(64);
  expect((await rig.results())[0]).toMatchObject({ model: scoreText('I love it', 'en').model });

  await rig.endLeases();
  await rig.add([{ text: 'A live post' }]);
  await rig.rescored();
  for (const post of await rig.results()) {
    const declared = texts.includes(post.text) ? null : 'en';
    const { sentiment, confidence, model, language } = await classifier.score(post.text, declared);
    expect(post).toMatchObject({
      sentiment,
      model,
      language,
      negative: confidence?.negative ?? null,
      provisional: false,
    });
  }
  expect(await rig.count('commits')).toBe(commits + 1);
});

test('a short queue goes straight to the neural model, and earlier results stay as they are', async () => {
  const rig = await startRig({ env: NEURAL });
  await addScored(rig.db, [{ model: 'earlier' }]);
  await rig.add(distinctPosts(30, { bulk: true }));
  await rig.startWorker();
  await rig.drained();
  expect((await rig.results()).map(({ model }) => model)).toEqual([
    'earlier',
    ...Array(30).fill(classifier.model),
  ]);
  expect(await rig.count('rescores')).toBe(0);
});

test('workers claim different posts, newest first, and those of a dead one come back', async () => {
  const rig = await startRig();
  await addScored(
    rig.db,
    ['2021', '2024', '2022', '2023'].map((year) => ({ id: year, createdAt: `${year}-01-01T00:00:00Z` })),
  );
  await requestRescore(rig.db, {}, { spend: 'none' });
  async function claim(paid = false) {
    const refs = await claimRescores(rig.db, { paid }, 2);
    const { rows } = await rig.db.query('select id from rescores where ref = any($1) order by id', [refs]);
    return rows.map(({ id }) => id);
  }
  expect([await claim(true), await claim(), await claim(), await claim()]).toEqual([
    [],
    ['2023', '2024'],
    ['2021', '2022'],
    [],
  ]);
  await rig.db.query(`update rescores set leased_until = leased_until - interval '15 seconds'`);
  expect(await claim()).toEqual(['2023', '2024']);
});

test('a key that is added later buys nothing for provisional results or earlier requests', async () => {
  const rig = await startRig({ env: NEURAL });
  await addScored(rig.db, distinctPosts(5));
  await requestRescore(rig.db, {}, { spend: 'none' });
  await rig.addBacklog(distinctPosts(40));
  const worker = await rig.startWorker();
  await rig.drained();
  await worker.stop();
  expect(await rig.count('posts where provisional')).toBe(40);

  await rig.endLeases();
  await rig.startWorker(rig.azure.env);
  await rig.rescored();
  expect(await rig.count(`posts where model = '${classifier.model}'`)).toBe(45);
  expect(rig.azure.requests).toEqual([]);
});

test.each(['wait', 'builtin'])(
  'with ON_QUOTA_SPENT=%s, a re-score stops at the cap and keeps the other results',
  async (ON_QUOTA_SPENT) => {
    const rig = await startRig({ env: { AZURE_MONTHLY_RECORDS: '20', ON_QUOTA_SPENT } });
    await addScored(rig.db, distinctPosts(30, { model: 'earlier' }));
    await requestRescore(rig.db, {}, { spend: 'all' });
    const worker = await rig.startWorker();
    await until(async () => (await rig.count('rescores')) === 10 && rig.warnings.length > 0);
    await worker.stop();
    expect([rig.azure.billed, await rig.count(`posts where model = 'earlier'`)]).toEqual([20, 10]);

    await rig.endLeases();
    await rig.startWorker({ AZURE_MONTHLY_RECORDS: '100' });
    await rig.rescored();
    expect([rig.azure.billed, await rig.count(`posts where scorer = 'azure'`)]).toEqual([30, 30]);
  },
);

test('a live post passes a re-score that fills the quota', async () => {
  const rig = await startRig({ standIn: { requestsPerWindow: 2 } });
  await addScored(rig.db, distinctPosts(600));
  await requestRescore(rig.db, {}, { spend: 'all' });
  await rig.startWorker();
  await until(() => rig.sent().length > 0);
  await rig.add([{ text: 'Live' }]);
  await rig.drained();
  expect(rig.sent().length).toBeLessThan(15);
});
