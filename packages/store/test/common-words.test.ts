import { addScored, addWaiting, createTestDatabase } from '@undertone/testing';
import { afterAll, beforeAll, expect, test } from 'vitest';
import {
  copyCommonWords,
  correctPost,
  countBetween,
  deletePosts,
  listPosts,
  readCommonWords,
  retagStep,
  saveTopic,
  transaction,
} from '../src/index.js';

const START = Date.parse('2026-01-01T00:00:00Z');
const EDGES = [0, 7, 31, 500].map((minutes) => START + minutes * 60_000);
const QUESTIONS = [
  { q: 'red' },
  { q: 'red -apple', topic: 'a' },
  { q: '-apple OR red pear', language: 'de' },
  { q: 'plum', source: 'http', sentiment: 'negative' },
  { q: '"red apple"' },
  { q: 'red', author: 'ada' },
] as const;

let database, db;
beforeAll(async () => ({ db } = database = await createTestDatabase()));
afterAll(() => database.drop());

const copy = () => copyCommonWords(db, async () => true, { step: 20, leastPosts: 50 });

function posts(first, count, text = (n) => `${n % 2 ? 'red' : 'green'} ${n % 3 ? 'apple' : 'pear'}`) {
  return Array.from({ length: count }, (_, index) => first + index).map((n) => ({
    id: `p${n}`,
    text: text(n),
    createdAt: new Date(START + n * 60_000).toISOString(),
    sentiment: n % 5 < 2 ? 'negative' : 'positive',
    topics: n % 7 < 4 ? ['a'] : [],
    language: n % 11 < 6 ? 'de' : 'en',
    author: n % 4 === 1 ? 'ada' : 'bo',
  }));
}

async function expectCountsToMatchLists() {
  for (const filters of QUESTIONS) {
    const { posts } = await listPosts(db, filters, { limit: 1000 });
    const expected = EDGES.slice(1).map((to, at) => {
      const within = posts.filter(
        ({ createdAt }) => Date.parse(createdAt) >= EDGES[at] && Date.parse(createdAt) < to,
      );
      const mean = within.reduce((sum, { score }) => sum + score, 0) / within.length;
      return {
        total: within.length,
        negative: within.filter(({ sentiment }) => sentiment === 'negative').length,
        meanScore: within.length > 0 ? expect.closeTo(mean, 4) : null,
      };
    });
    expect(await countBetween(db, filters, EDGES), JSON.stringify(filters)).toMatchObject(expected);
  }
}

test('counts by common words stay exact, whatever happens to the posts and however far their copy is', async () => {
  await addScored(db, posts(0, 30));
  await copy();
  expect(await readCommonWords(db)).toBeUndefined();

  const steps = [
    () => addScored(db, posts(30, 40)),
    () => addScored(db, posts(70, 5)),
    // Edits.
    () =>
      addScored(
        db,
        posts(0, 25, () => 'red pear'),
      ),
    () => correctPost(db, { source: 'http', id: 'p33' }, { sentiment: 'negative', topics: ['a'] }),
    () => transaction(db, (tx) => deletePosts(tx, [{ source: 'http', id: 'p35' }])),
    async () => {
      await saveTopic(db, { name: 'a', terms: ['pear'], exclude: [], languages: [] }, { retag: true });
      while (await retagStep(db));
    },
    // As the pass that rebuilds the search words does.
    () => db.query(`update posts set words = 'green:1' where id = 'p37'`),
    () =>
      addScored(
        db,
        posts(75, 60, () => 'plum'),
      ),
  ];
  for (const step of steps) {
    await step();
    await db.query('analyze posts');
    await expectCountsToMatchLists();
    await copy();
    await expectCountsToMatchLists();
  }
  expect((await readCommonWords(db)).words).toContain('plum');
  const deleted = 'select from common_word_posts where ref not in (select ref from posts)';
  expect((await db.query(deleted)).rowCount).toBe(0);

  // The counts do come from the copy.
  await db.query(`update common_word_posts set sentiment = 'mixed'`);
  expect((await countBetween(db, { q: 'plum' }, EDGES)).at(-1)).toMatchObject({ total: 60, mixed: 60 });
});

test('the copy waits for a backlog', async () => {
  const before = await readCommonWords(db);
  await addScored(db, posts(200, 60));
  await addWaiting(db, posts(300, 20));
  await copy();
  expect(await readCommonWords(db)).toEqual(before);
});
