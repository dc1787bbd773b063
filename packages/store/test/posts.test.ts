import {
  addScored,
  addWaiting,
  arrival,
  createTestDatabase,
  rollupErrors,
  tablesHolding,
  verdict,
} from '@undertone/testing';
import fc from 'fast-check';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import {
  countFailures,
  deletePosts,
  expirePosts,
  listFailures,
  nextRefs,
  purgePosts,
  readWaiting,
  retryFailures,
  saveResults,
  settlePurges,
  transaction,
  withoutPurged,
} from '../src/index.js';

let database, db;
beforeAll(async () => ({ db } = database = await createTestDatabase()));
afterAll(() => database.drop());
const clear = () =>
  db.query(
    'delete from inbox; delete from posts; delete from rollups; delete from deleted_posts; delete from purges',
  );
beforeEach(clear);

const waiting = async () => readWaiting(db, await nextRefs(db, 10_000, []));
const score = (posts) =>
  saveResults(
    db,
    posts.map((post) => ({ post, verdict: verdict(post.text) })),
  );
const stored = async () => (await db.query('select id, text from posts order by id')).rows;
const remove = (id) => transaction(db, (tx) => deletePosts(tx, [{ source: 'http', id }]));

// A text is its own sentiment, and each version of a post has one text.
const TEXTS = ['positive', 'negative', 'positive', 'mixed', 'mixed', 'unscored'];
const version = fc.record({ id: fc.constantFrom('a', 'b', 'c'), version: fc.nat(TEXTS.length - 1) });
const step = fc.oneof(
  { weight: 6, arbitrary: fc.record({ arrive: fc.array(version, { minLength: 1, maxLength: 4 }) }) },
  { weight: 3, arbitrary: fc.constant({ take: true }) },
  { weight: 3, arbitrary: fc.constant({ save: true }) },
  { weight: 1, arbitrary: fc.record({ remove: fc.constantFrom('a', 'b') }) },
);

test.each([
  [
    'one after another',
    async (actions) => {
      for (const action of actions) await action();
    },
  ],
  ['all at once', (actions) => Promise.all(actions.map((action) => action()))],
])('copies, edits, deletions and stale jobs, %s, leave the highest version, counted once', async (_, run) => {
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 4, maxLength: 14 }), async (steps) => {
      await clear();
      let held = [];
      await run(
        steps.map((step) => async () => {
          if (step.take) held = await waiting();
          if (step.save) await score(held);
          if (step.remove) await remove(step.remove);
          const details = ({ version }) => ({
            text: TEXTS[version],
            createdAt: new Date(version * 40_000_000).toISOString(),
            topics: version % 2 ? ['one', 'two'] : [],
          });
          if (step.arrive)
            await addWaiting(
              db,
              step.arrive.map((post) => ({ ...post, ...details(post) })),
            );
        }),
      );
      await score(await waiting());

      const arrived = steps.flatMap((step) => step.arrive ?? []);
      const expected = ['a', 'b', 'c'].flatMap((id) => {
        const text = TEXTS[Math.max(...arrived.filter((post) => post.id === id).map((post) => post.version))];
        return text && !steps.some((step) => step.remove === id) ? { id, text } : [];
      });
      expect(await stored()).toEqual(expected);
      expect(await rollupErrors(db)).toEqual([]);
    }),
    { numRuns: 50 },
  );
});

test('a copy changes nothing, and is not scored again', async () => {
  await addWaiting(db, [{ id: 'a', text: 'neutral', author: 'first' }]);
  const job = await waiting();
  await addWaiting(db, [{ id: 'a', text: 'neutral', author: 'second' }]);
  expect([await score(job), await score(job)]).toEqual([1, 0]);
  await addWaiting(db, [{ id: 'a', text: 'neutral', author: 'third' }]);
  expect(await waiting()).toEqual([]);
  expect((await db.query('select author from posts')).rows).toEqual([{ author: 'first' }]);
});

test('of two texts with one version, the later in its partition wins, also at a replay', async () => {
  const [a, b, c] = ['positive', 'negative', 'mixed'].map((text, sequenceNumber) => ({
    id: 'a',
    version: 1,
    text,
    sequenceNumber,
  }));
  await addWaiting(db, [a, b]);
  await score(await waiting());
  expect(await stored()).toEqual([{ id: 'a', text: 'negative' }]);
  for (const post of [c, a]) await addWaiting(db, [post]);
  await score(await waiting());
  expect(await stored()).toEqual([{ id: 'a', text: 'mixed' }]);
});

test('a job of long posts is read a megabyte at a time', async () => {
  await addWaiting(db, Array(100).fill({ text: 'x'.repeat(32_768) }));
  expect(await waiting()).toHaveLength(32);
});

test('live posts come before imported ones, and queued ones are passed over', async () => {
  await addWaiting(db, [{ text: 'imported', bulk: true }, { text: 'first' }, { text: 'second' }]);
  const posts = await waiting();
  expect(posts.map((post) => post.text)).toEqual(['first', 'second', 'imported']);
  expect(await nextRefs(db, 1, [posts[0].ref])).toEqual([posts[1].ref]);
});

test('a purge removes what was accepted until then, replays too, and leaves no trace', async () => {
  const hub = { reader: { hubCreatedAt: new Date(0) }, ranges: [{ partition: '0', first: 0, last: 7 }] };
  const before = { source: 'file', text: 'a secretword', sequenceNumber: 7 };
  const admitted = (post, hubCreatedAt = new Date(0)) =>
    transaction(db, (tx) => withoutPurged(tx, hubCreatedAt, [arrival(post)]));
  await addScored(db, [...Array(5100).fill(before), { id: 'other' }]);
  await addWaiting(db, [before]);
  expect(await purgePosts(db, { source: 'file' }, hub)).toBe(5101);
  expect(await admitted(before)).toEqual([]);
  expect(await tablesHolding(db, 'secretword')).toEqual([]);
  expect(await tablesHolding(db, 'file')).toEqual(['purges']);
  expect(await admitted({ ...before, source: 'http' })).toHaveLength(1);
  expect(await admitted({ ...before, partition: '1' })).toHaveLength(1);
  expect(await admitted(before, new Date(1))).toHaveLength(1);

  await addScored(db, await admitted({ ...before, id: 'again', sequenceNumber: 8 }));
  expect((await stored()).map((post) => post.id)).toEqual(['again', 'other']);
  expect(await rollupErrors(db)).toEqual([]);
});

test('the marker of a purge goes once the hub cannot replay what it covers', async () => {
  const holding = (first, last) => async () => ({
    reader: { hubCreatedAt: new Date(0) },
    ranges: [{ partition: '0', first, last }],
  });
  await purgePosts(db, { author: 'by position' }, await holding(0, 7)());
  await purgePosts(db, { author: 'by time' });
  const authors = async () =>
    (await db.query('select author from purges order by 1')).rows.map((row) => row.author);
  await settlePurges(db, holding(7, 9));
  expect(await authors()).toEqual(['by position', 'by time']);
  await settlePurges(db, holding(8, 20));
  expect(await authors()).toEqual(['by time']);
  await settlePurges(db, holding(10, 20));
  expect(await authors()).toEqual([]);
});

test('retention goes by arrival, not by the time a post was written', async () => {
  await addScored(db, [
    { id: 'old archive', createdAt: '2009-01-01T00:00:00Z' },
    { id: 'expired', enqueuedAt: '2020-01-01T00:00:00Z' },
  ]);
  expect(await expirePosts(db, new Date('2021-01-01'))).toBe(1);
  expect((await stored()).map((post) => post.id)).toEqual(['old archive']);
  expect(await rollupErrors(db)).toEqual([]);
});

test('a failed post is listed until a retry has scored it', async () => {
  await addWaiting(db, [{ id: 'a', text: 'positive' }]);
  const [post] = await waiting();
  await saveResults(db, [{ post, verdict: verdict('unscored', { reason: 'Refused' }), failed: true }]);
  expect(await listFailures(db, 10)).toMatchObject([{ kind: 'scoring', id: 'a', reason: 'Refused' }]);
  expect([await retryFailures(db), await retryFailures(db)]).toEqual([1, 0]);
  expect(await score(await waiting())).toBe(1);
  expect(await countFailures(db)).toBe(0);
  expect(await rollupErrors(db)).toEqual([]);
});

test('any text can be stored and indexed', async () => {
  const texts = fc
    .sample(fc.string({ unit: 'binary', minLength: 1 }), 200)
    .map((text) => text.replaceAll('\0', ''));
  texts.push('x'.repeat(32_768), '語'.repeat(32_768), '\uFDFA'.repeat(32_768), "it's a \\ 'quote'");
  await addScored(
    db,
    texts.map((text) => ({ text })),
  );
  expect((await stored()).map((post) => post.text).sort()).toEqual(texts.sort());
});
