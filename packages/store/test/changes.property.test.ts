import { arrival, createTestDatabase, rollupErrors, verdict } from '@undertone/testing';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import {
  addToInbox,
  claimRescores,
  correctPost,
  deletePosts,
  deleteTopic,
  listPosts,
  listTopics,
  lockedTransaction,
  nextRefs,
  POSTS_LOCK,
  readWaiting,
  requestRescore,
  retagStep,
  retryFailures,
  saveResults,
  saveTopic,
  topicReader,
  transaction,
} from '../src/index.js';

let database, db;
beforeAll(async () => ({ db } = database = await createTestDatabase()));
afterAll(() => database.drop());

const TABLES = ['inbox', 'posts', 'rollups', 'rescores', 'retag_pass', 'topics', 'deleted_posts'];
const IDS = ['a', 'b', 'c'];
const TEXTS = ['red apple', 'green apple', 'red pear'];

const id = fc.constantFrom(...IDS);
const name = fc.constantFrom('One', 'Two');
const names = fc.subarray(['One', 'Two']);
const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const post = fc.record({
  id,
  text: fc.oneof(
    { weight: 2, arbitrary: fc.constant(TEXTS[0]) },
    { weight: 1, arbitrary: fc.constantFrom(...TEXTS) },
  ),
  author: fc.constantFrom('ada', 'bo'),
  createdAt: fc.constantFrom('2026-01-01T00:00:00Z', '2026-01-01T00:20:00Z', '2026-03-01T09:00:00Z'),
  givenTopics: optional(names),
  language: optional(fc.constantFrom('en', 'de')),
  likes: optional(fc.nat(9)),
  replace: optional(fc.boolean()),
});
const outcome = fc.constantFrom('positive', 'negative', 'neutral', 'unscored', 'failed', 'provisional');
const correction = fc.record({
  sentiment: optional(fc.constantFrom('mixed', 'negative', null)),
  topics: fc.option(fc.option(names, { freq: 3 }), { nil: undefined, freq: 5 }),
});
const topic = fc.record({
  name,
  terms: fc.subarray(['red', 'apple', 'pear'], { minLength: 1 }),
  exclude: fc.subarray(['green']),
  excludeAuthors: fc.subarray(['bo']),
  languages: fc.constant([]),
});

const action = (weight, kind, given: fc.Arbitrary<unknown> = fc.constant(undefined)) => ({
  weight,
  arbitrary: fc.record({ kind: fc.constant(kind), given }),
});
const step = fc.oneof(
  action(6, 'send', fc.array(post, { minLength: 1, maxLength: 3 })),
  action(4, 'take'),
  action(4, 'save', outcome),
  action(6, 'correct', fc.tuple(fc.constantFrom('a', 'b'), correction)),
  action(3, 'saveTopic', topic),
  action(4, 'retag'),
  action(2, 'rescore', optional(name)),
  action(1, 'retry'),
  action(1, 'deleteTopic', name),
  action(1, 'remove', fc.constant('c')),
);

/** The pipeline and its users, each action as the service that does it would. */
function actors() {
  const readTopics = topicReader(db);
  const corrections = new Map();
  let held = [];
  return {
    corrections,
    send: (posts) =>
      lockedTransaction(db, { name: POSTS_LOCK, shared: true }, async (tx) => {
        const { tag } = await readTopics(tx);
        await addToInbox(
          tx,
          posts.map(arrival).map((sent) => ({ ...sent, topics: tag(sent) })),
        );
      }),
    async take() {
      await db.query('update rescores set leased_until = null where leased_until is not null');
      held = await readWaiting(db, [
        ...(await nextRefs(db, 9, [])),
        ...(await claimRescores(db, { paid: false }, 9)),
      ]);
      return held.length;
    },
    save(kind) {
      const result = {
        failed: { verdict: verdict('unscored'), failed: true },
        provisional: { verdict: verdict('neutral'), provisional: 'none' },
      }[kind] ?? { verdict: verdict(kind) };
      return saveResults(
        db,
        held.map((waiting) => ({ post: waiting, ...result })),
      );
    },
    async correct([id, given]) {
      if (!(await correctPost(db, { source: 'http', id }, given))) return;
      corrections.set(id, { ...corrections.get(id), ...JSON.parse(JSON.stringify(given)) });
    },
    saveTopic: (given) => saveTopic(db, given, { retag: true }),
    deleteTopic: (given) => deleteTopic(db, given, { retag: true }),
    retag: () => retagStep(db),
    rescore: (given) => requestRescore(db, { topic: given }, { spend: 'none' }),
    retry: () => retryFailures(db),
    remove: (id) => transaction(db, (tx) => deletePosts(tx, [{ source: 'http', id }])),
  };
}

/** Written apart from the code that tags. */
function expectedTopics({ text, author, given_topics }, topics) {
  const has = (words) => words.some((word) => text.includes(word));
  return ['One', 'Two'].filter((name) => {
    const topic = topics.find((found) => found.name === name);
    if (topic?.excludeAuthors.includes(author)) return false;
    return given_topics.includes(name) || (topic && has(topic.terms) && !has(topic.exclude));
  });
}

test.each(['one after another', 'all at once'])(
  'sends, edits, deletions, topic changes, corrections and re-scores, %s, keep the rollups equal to a recount',
  async (order) => {
    const inTurn = order === 'one after another';
    await fc.assert(
      fc.asyncProperty(fc.array(step, { minLength: 12, maxLength: 24 }), async (steps) => {
        await db.query(TABLES.map((table) => `delete from ${table}`).join(';'));
        const act = actors();
        await act.send(IDS.map((id) => ({ id, text: TEXTS[0], author: 'ada' })));
        await act.take();
        await act.save('neutral');

        if (inTurn) {
          for (const { kind, given } of steps) {
            await act[kind](given);
            expect(await rollupErrors(db)).toEqual([]);
          }
        } else {
          await Promise.all(steps.map(({ kind, given }) => act[kind](given)));
        }
        while (await act.take()) await act.save('positive');
        while (await act.retag());

        expect(await rollupErrors(db)).toEqual([]);
        expect((await db.query('select from inbox union all select from rescores')).rowCount).toBe(0);
        const topics = await listTopics(db);
        const { rows } = await db.query('select * from posts');
        expect(rows.map((row) => row.id).sort()).toEqual(
          steps.some(({ kind }) => kind === 'remove') ? ['a', 'b'] : IDS,
        );
        for (const row of rows) {
          expect(row.uncorrected_topics ?? row.topics).toEqual(expectedTopics(row, topics));
          expect(row.provisional).toBe(false);
        }
        if (!inTurn) return;
        for (const stored of (await listPosts(db, {}, { limit: 9 })).posts) {
          if (rows.find((row) => row.id === stored.id).edited) continue;
          const standing = Object.entries(act.corrections.get(stored.id) ?? {}).filter(
            ([, value]) => value !== null,
          );
          expect(stored).toMatchObject({ ...Object.fromEntries(standing), corrected: standing.length > 0 });
          expect(stored.sentiment).not.toBe('unscored');
        }
      }),
      { numRuns: 30 },
    );
  },
);
