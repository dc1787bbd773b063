import { addScored, addWaiting, createTestDatabase, rollupErrors, verdict } from '@undertone/testing';
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from 'vitest';
import {
  claimRescores,
  correctPost,
  findPost,
  latestCommit,
  listFailures,
  nextRefs,
  positionAfter,
  readWaiting,
  requestRescore,
  retryFailures,
  saveResults,
  scoredSince,
} from '../src/index.js';

let database, db;
beforeAll(async () => ({ db } = database = await createTestDatabase()));
beforeEach(() => db.query('delete from inbox; delete from posts; delete from rollups; delete from rescores'));
afterEach(async () => expect(await rollupErrors(db)).toEqual([]));
afterAll(() => database.drop());

const key = { source: 'http', id: 'a' };
const save = (post, sentiment, failed = false) =>
  saveResults(db, [{ post, verdict: verdict(sentiment), failed }]);
const nextJob = async () => readWaiting(db, await nextRefs(db, 9, []));

/** Stores a positive post, asks for a new result, and takes it as a worker would. */
async function rescoring() {
  await addScored(db, [{ ...key, sentiment: 'positive' }]);
  await requestRescore(db, {}, { spend: 'none' });
  await addWaiting(db, [key]);
  const [post] = await readWaiting(db, await claimRescores(db, { paid: false }, 9));
  return post;
}

async function streamedBy(work) {
  const start = positionAfter((await latestCommit(db)).position);
  await work();
  const { scored } = await scoredSince(db, {}, start, (await latestCommit(db)).position);
  return scored.map(({ post }) => post.sentiment);
}

test('a new result replaces the old once, in spite of a copy, and is not streamed', async () => {
  const post = await rescoring();
  expect(await findPost(db, key)).toMatchObject({ sentiment: 'positive' });
  expect(await streamedBy(() => save(post, 'negative'))).toEqual([]);
  expect(await save(post, 'neutral')).toBe(0);
  expect(await findPost(db, key)).toMatchObject({ sentiment: 'negative' });
});

test.each([false, true])('no result never replaces a good one (a fault: %s)', async (failed) => {
  const post = await rescoring();
  const before = await findPost(db, key);
  await save(post, 'unscored', failed);
  expect(await findPost(db, key)).toEqual(before);
  expect(await listFailures(db, 9)).toMatchObject(failed ? [key] : []);
});

test('a correction that comes meanwhile stands, and undoing it shows the new result', async () => {
  const post = await rescoring();
  await correctPost(db, key, { sentiment: 'mixed' });
  await save(post, 'negative');
  expect(await findPost(db, key)).toMatchObject({ sentiment: 'mixed', score: 0.5 });
  expect(await correctPost(db, key, { sentiment: null })).toMatchObject({
    sentiment: 'negative',
    score: 0.1,
  });
});

test('a result for a text that was edited meanwhile is dropped', async () => {
  const post = await rescoring();
  await addScored(db, [{ ...key, text: 'Edited' }]);
  expect(await save(post, 'negative')).toBe(0);
  expect(await findPost(db, key)).toMatchObject({ sentiment: 'neutral' });
});

test('a copy does not cancel a retry, whose result is streamed', async () => {
  await addWaiting(db, [key]);
  await save((await nextJob())[0], 'unscored', true);
  await retryFailures(db);
  await addWaiting(db, [key]);
  const [post] = await nextJob();
  expect(await streamedBy(() => save(post, 'negative'))).toEqual(['negative']);
  expect(await listFailures(db, 9)).toEqual([]);
});
