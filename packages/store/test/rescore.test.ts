import { addScored, addWaiting, createTestDatabase, rollupErrors, until, verdict } from '@undertone/testing';
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from 'vitest';
import {
  cancelRescore,
  claimRescores,
  correctPost,
  countBacklog,
  findPost,
  hasOutdatedResults,
  latestCommit,
  listFailures,
  nextRefs,
  positionAfter,
  readWaiting,
  requestRescore,
  retryFailures,
  saveResults,
  scoredSince,
  transaction,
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

const blockedQueries = async () =>
  (
    await db.query(
      `select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`,
    )
  ).rowCount;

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

test('a result that the new scorer cannot replace no longer counts as outdated', async () => {
  const post = await rescoring();
  expect(await hasOutdatedResults(db, 'newer')).toBe(true);
  await save(post, 'unscored');
  expect(await hasOutdatedResults(db, 'newer')).toBe(false);
});

test("an edit's provisional result is saved while a request for the post is being queued", async () => {
  await addScored(db, [key]);
  await addWaiting(db, [{ ...key, text: 'Edited' }]);
  const [post] = await nextJob();
  let saving;
  await transaction(db, async (tx) => {
    await tx.query(`
      insert into rescores (created_at, spend, provisional, reason, source, id)
      select created_at, 'all', false, 'request', source, id from posts`);
    saving = saveResults(db, [{ post, verdict: verdict('negative'), provisional: 'none' }]);
    await until(blockedQueries);
  });
  expect(await saving).toBe(1);
  expect(await countBacklog(db)).toMatchObject({ rescoring: 1, provisional: 1, paid: 1 });
});

test('a result that turns provisional just as re-scoring is called off is still replaced', async () => {
  const post = await rescoring();
  let saving, cancelling, cancelled;
  await transaction(db, async (tx) => {
    await tx.query('select from posts for update');
    saving = saveResults(db, [{ post, verdict: verdict('negative'), provisional: 'all' }]);
    await until(blockedQueries);
    cancelling = cancelRescore(db).then(() => (cancelled = true));
    await until(async () => cancelled || (await blockedQueries()) === 2);
  });
  await Promise.all([saving, cancelling]);
  expect(await findPost(db, key)).toMatchObject({ provisional: true });
  expect(await countBacklog(db)).toMatchObject({ rescoring: 1, provisional: 1, paid: 0 });
});
