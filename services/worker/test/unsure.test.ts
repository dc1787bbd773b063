import { isUnsure, loadClassifier } from '@undertone/model';
import { expect, test } from 'vitest';
import { startRig } from './rig.js';

const env = { BUILTIN_MODEL: 'neural', AZURE_SCORES: 'unsure' };
const OPENINGS = [
  'I love this app',
  'This is the worst app ever',
  'The app is fine, I guess',
  'Well, that was an update',
];
const ENDINGS = [
  '',
  ', but it is a bit slow',
  ', although support was kind',
  ' and I will see how it goes',
  ', or is it?',
];
const english = OPENINGS.flatMap((opening) => ENDINGS.map((ending) => opening + ending));
// Azure reads Welsh, and the neural model does not.
const WELSH = { text: 'Mae hwn yn wych iawn', language: 'cy' };
const posts = [...english.map((text) => ({ text, language: null })), WELSH];

const classifier = await loadClassifier();
const unsure = [];
for (const { text, language } of posts)
  if (isUnsure(await classifier.score(text, language))) unsure.push(text);
unsure.sort();

async function expectOnlyUnsureBought(rig) {
  expect(unsure.length).toBeGreaterThan(1);
  expect(rig.sent().flat().sort()).toEqual(unsure);
  expect(rig.sent('detection')).toEqual([]);
  const results = (await rig.results()).filter(({ text }) => posts.some((post) => post.text === text));
  expect(results.map(({ text, scorer, provisional }) => [text, scorer, provisional])).toEqual(
    posts.map(({ text }) => [text, unsure.includes(text) ? 'azure' : 'builtin', false]),
  );
}

test('Azure gets only the unsure posts and other languages, and detects none that the model read', async () => {
  const rig = await startRig({ env });
  await rig.add(posts);
  await rig.startWorker();
  await rig.rescored();
  await expectOnlyUnsureBought(rig);
});

test('after a backlog it gets the same posts, even if the setting has become "all"', async () => {
  const rig = await startRig({ env });
  await rig.addBacklog(posts);
  const worker = await rig.startWorker();
  await rig.drained();
  await worker.stop();
  expect([await rig.count('posts where provisional'), rig.azure.billed]).toEqual([posts.length, 0]);

  await rig.endLeases();
  await rig.startWorker({ AZURE_SCORES: 'all' });
  await rig.rescored();
  await expectOnlyUnsureBought(rig);
});

test('while the cap is reached, unsure posts are provisional, and get their turn when it is raised', async () => {
  const rig = await startRig({ env: { ...env, AZURE_MONTHLY_RECORDS: '0' } });
  await rig.add(posts);
  const worker = await rig.startWorker();
  await rig.drained();
  await worker.stop();
  expect(await rig.count('posts where provisional')).toBe(unsure.length);

  await rig.endLeases();
  await rig.startWorker({ AZURE_MONTHLY_RECORDS: '100' });
  await rig.rescored();
  await expectOnlyUnsureBought(rig);
});

test("with ON_QUOTA_SPENT=builtin, the model's verdict is final once the cap is reached", async () => {
  const rig = await startRig({ env: { ...env, AZURE_MONTHLY_RECORDS: '0', ON_QUOTA_SPENT: 'builtin' } });
  await rig.add(posts);
  await rig.startWorker();
  await rig.drained();
  expect([await rig.count(`posts where scorer = 'builtin'`), await rig.count('rescores')]).toEqual([
    posts.length,
    0,
  ]);
});
