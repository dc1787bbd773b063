import { readSettings } from '@undertone/core';
import { addScored, addWaiting, createTestDatabase, rollupErrors, verdict } from '@undertone/testing';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import {
  countRetagging,
  deleteTopic,
  nextRefs,
  previewTopic,
  readWaiting,
  retagStep,
  saveResults,
  saveTopic,
  seedTopics,
  summarize,
} from '../src/index.js';

const POSTS = 1100;
let database, db;
beforeAll(async () => {
  ({ db } = database = await createTestDatabase());
  await seedTopics(db, readSettings({}));
  await addScored(
    db,
    Array(POSTS).fill({ text: 'one two three four five', createdAt: '2026-01-01T00:00:00Z' }),
  );
});
afterEach(async () => expect(await rollupErrors(db)).toEqual([]));
afterAll(() => database.drop());

const topic = (name) => ({ name, terms: [name], exclude: [], languages: [] });
const follow = (name) => saveTopic(db, topic(name), { retag: true });
const total = async (filters) => (await summarize(db, filters)).total;
async function finish() {
  while (await retagStep(db));
}

test('the pass goes in steps, and starts over for a change that comes meanwhile', async () => {
  await follow('one');
  expect(await countRetagging(db)).toBe(POSTS);
  await retagStep(db);
  await retagStep(db);
  expect([await total({ topic: 'one' }), await countRetagging(db)]).toEqual([500, POSTS - 500]);
  await follow('two');
  await Promise.all([finish(), finish()]);
  expect([await total({ topic: 'one' }), await total({ topic: 'two' })]).toEqual([POSTS, POSTS]);
  expect(await countRetagging(db)).toBe(0);
});

test('a topic that is deleted during its pass keeps its tags', async () => {
  await follow('one');
  await deleteTopic(db, 'one');
  await finish();
  expect(await total({ topic: 'one' })).toBe(POSTS);
});

test('a change of TOPICS applies to stored posts, and a restart starts no pass', async () => {
  await seedTopics(db, readSettings({ TOPICS: 'three' }));
  await finish();
  expect(await total({ topic: 'three' })).toBe(POSTS);
  await seedTopics(db, readSettings({ TOPICS: 'three' }));
  expect(await countRetagging(db)).toBe(0);
});

test('a preview that runs out of time says so', async () => {
  expect(await previewTopic(db, topic('four'), 0)).toMatchObject({
    gained: 500,
    checked: 500,
    complete: false,
  });
  expect(await previewTopic(db, topic('four'), 60_000)).toMatchObject({ gained: POSTS, complete: true });
});

test.each([0, 1, 3, 6])('a post that a worker holds, and saves after %i steps, is covered', async (steps) => {
  const name = `held${steps}`;
  await addWaiting(db, [{ text: name }]);
  const [post] = await readWaiting(db, await nextRefs(db, 1, []));
  await follow(name);
  for (let step = 0; step < steps; step++) await retagStep(db);
  expect(await saveResults(db, [{ post, verdict: verdict('neutral') }])).toBe(1);
  await finish();
  expect(await total({ topic: name })).toBe(1);
});

test('long posts are gone over a few at a time', async () => {
  await addScored(db, Array(40).fill({ text: 'long '.repeat(6500) }));
  expect(await previewTopic(db, topic('long'), 0)).toMatchObject({ checked: 16, complete: false });
  await follow('long');
  await finish();
  expect(await total({ topic: 'long' })).toBe(40);
});

test('a migration can have the search words rebuilt', async () => {
  await addScored(db, [{ id: 'stale', text: 'seven', extraText: 'eight' }]);
  await db.query(`update posts set words = 'old' where id = 'stale'`);
  await db.query(`insert into retag_pass (topics, reindex) values ('{}', true)`);
  await finish();
  expect([await total({ q: 'old' }), await total({ q: 'seven eight' })]).toEqual([0, 1]);
});
