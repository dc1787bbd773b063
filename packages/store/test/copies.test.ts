import { addScored, addWaiting, createTestDatabase, rollupErrors, verdict } from '@undertone/testing';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import {
  expirePosts,
  findPost,
  IS_LIVE,
  nextRefs,
  purgePosts,
  readWaiting,
  saveResults,
} from '../src/index.js';

let database, db;
beforeAll(async () => ({ db } = database = await createTestDatabase()));
afterEach(async () => expect(await rollupErrors(db)).toEqual([]));
afterAll(() => database.drop());

async function scoreAll() {
  const posts = await readWaiting(db, await nextRefs(db, 100, []));
  return saveResults(
    db,
    posts.map((post) => ({ post, verdict: verdict('neutral') })),
  );
}

const given = (...topics) => ({ topics, givenTopics: topics });
const original = {
  version: 2,
  author: 'ada',
  createdAt: '2026-01-02T00:00:00.000Z',
  rating: 4,
  likes: 5,
  ...given('A'),
};
const other = { author: 'bo', createdAt: '2026-02-01T00:00:00.000Z' };
const kept = { author: original.author, createdAt: original.createdAt };

describe.each([
  ['in the same batch', (first, copy) => addWaiting(db, [first, copy])],
  ['that waits', (first, copy) => addWaiting(db, [first]).then(() => addWaiting(db, [copy]))],
  ['that is stored', (first, copy) => addScored(db, [first]).then(() => addWaiting(db, [copy]))],
])('a copy of a post %s', (where, send) => {
  test.each([
    ['refreshes likes', { version: 2, likes: 9, ...other }, { likes: 9, rating: 4, topics: ['A'], ...kept }],
    ['keeps newer likes', { version: 1, likes: 1, ...given('B') }, { likes: 5, topics: ['A', 'B'] }],
    [
      'adds only given topics',
      { version: 3, topics: ['B', 'C'], givenTopics: ['B'] },
      { topics: ['A', 'B'] },
    ],
    [
      'can replace details',
      { version: 3, replace: true, ...other, ...given('B') },
      { ...other, topics: ['B'], likes: null },
    ],
    ['replaces nothing newer', { version: 1, replace: true, ...other }, kept],
  ])('%s', async (what, copy, expected) => {
    const key = { source: 'http', id: `${where} ${what}` };
    await send({ ...original, ...key }, { ...copy, ...key });
    expect(await scoreAll()).toBe(where === 'that is stored' ? 0 : 1);
    expect(await findPost(db, key)).toMatchObject(expected);
  });
});

test('history waits behind live posts, and is not stored as live', async () => {
  await addWaiting(db, [
    { source: 'order', text: 'history', history: true },
    { source: 'order', text: 'live' },
  ]);
  expect((await readWaiting(db, await nextRefs(db, 1, []))).map((post) => post.text)).toEqual(['live']);
  await scoreAll();
  expect((await db.query(`select text from posts where source = 'order' and ${IS_LIVE}`)).rows).toEqual([
    { text: 'live' },
  ]);
});

test.each([
  ['expired', () => expirePosts(db, new Date('2021-01-01'))],
  ['purged', () => purgePosts(db, { source: 'purged' })],
])('a source does not bring back a post that was %s, though a person can', async (source, remove) => {
  const key = { source, id: 'a' };
  await addScored(db, [{ ...key, polled: true, enqueuedAt: '2020-01-01T00:00:00Z' }]);
  expect(await remove()).toBe(1);
  await db.query(`update polled_tombstones set offered_on = '2020-01-01'`);
  await addScored(db, [{ ...key, polled: true }]);
  expect(await findPost(db, key)).toBeUndefined();
  const renewed = await db.query('select source from polled_tombstones where offered_on = current_date');
  expect(renewed.rows).toEqual([{ source }]);
  await addScored(db, [key]);
  expect(await findPost(db, key)).toMatchObject(key);
});
