import { topicMatcher } from '@undertone/core';
import {
  addScored,
  applyReleasedMigrations,
  createTestDatabase,
  MENTIONS,
  NO_MENTIONS,
} from '@undertone/testing';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { listTopics, migrate, retagStep, saveTopic, searchQuery, searchVector } from '../src/index.js';

let database, db;
beforeAll(async () => ({ db } = database = await createTestDatabase()));
afterAll(() => database.drop());

const topicOf = (term) => ({ name: term, terms: [term], exclude: [], languages: [] });
const tags = (term, text) => topicMatcher([topicOf(term)])(text, null).length > 0;

/** For each pair of a query and a text, whether Postgres finds it. */
async function finds(pairs) {
  const { rows } = await db.query(
    `select query <> '' and vector::tsvector @@ query::tsquery as found
     from unnest($1::text[], $2::text[]) as pairs (query, vector)`,
    [pairs.map(([q]) => searchQuery(q)), pairs.map(([, text]) => searchVector(text))],
  );
  return rows.map(({ found }) => found);
}
const quoted = (pairs) => pairs.map(([term, text]) => [`"${term}"`, text]);

test('search finds the mentions, and only those', async () => {
  const pairs = [...MENTIONS, ...NO_MENTIONS];
  const found = await finds(quoted(pairs));
  expect(pairs.filter((_, index) => found[index])).toEqual(MENTIONS);
});

test('punctuation that is no part of a name does not count', async () => {
  const pairs = [
    ['"slow portal"', 'slow, portal'],
    ['great!', 'great'],
    ['ctrl+c', 'Ctrl-C'],
    ['issue#12', 'issue #12'],
    ['Azure*', 'Azure'],
    ['(refund)', 'refund.'],
    ['-C++ C#', 'C# only'],
  ];
  expect(await finds(pairs)).toEqual(pairs.map(() => true));
});

const NAMES = [
  'red',
  'Bull',
  'RedBull',
  'Red-Bull',
  '#RedBull',
  '@red',
  'réd',
  'C',
  'C++',
  'C#',
  '.NET',
  'net',
  'ASP.NET',
  "Red's",
  'reds',
  "j'ai",
  'AI',
  '5',
  'red5',
  'má',
  'ma',
];
const OTHERS = [
  '_red_',
  're\u00ADd',
  'red_bull',
  '#BullRed5',
  'https://red.net/bull?c=ai',
  'red@bull.net',
  '@red@bull.net',
  '🔥',
];
const phrase = (words, maxLength) =>
  fc.array(fc.constantFrom(...words), { minLength: 1, maxLength }).map((list) => list.join(' '));

async function checkAgreement(term, text, agree) {
  const pairs = fc.array(fc.tuple(term, text), { minLength: 100, maxLength: 100 });
  let tagged = 0;
  await fc.assert(
    fc.asyncProperty(pairs, async (pairs) => {
      const found = await finds(quoted(pairs));
      tagged += pairs.filter(([term, text]) => tags(term, text)).length;
      expect(pairs.filter(([term, text], index) => !agree(tags(term, text), found[index]))).toEqual([]);
    }),
    { numRuns: 30, endOnFailure: true },
  );
  expect(tagged).toBeGreaterThan(100);
}

test('search for a name finds exactly the posts that it tags', () => {
  // Punctuation between two words is left to the next test, since only search goes across it.
  const word = fc.constantFrom(
    ...NAMES.filter(
      (name) => name !== 'Red-Bull' && name !== 'RedBull' && name !== 'red5' && name !== 'ASP.NET',
    ),
  );
  const plain = NAMES.filter((name) => /^[\p{L}\d][\p{L}\d'-]*$/u.test(name));
  const same = (tagged, found) => tagged === found;
  return Promise.all([
    checkAgreement(word, phrase([...NAMES, ...OTHERS], 8), same),
    checkAgreement(phrase(plain, 2), phrase(plain, 12), same),
  ]);
});

test('search finds every post that a term tags, whatever the punctuation', () => {
  const unit = fc.constantFrom('red', 'Bull', 'c', 'net', 's', '5', 'é', '遅', ...` .-'_#@+&/,`);
  const term = fc.string({ unit, minLength: 1, maxLength: 3 }).filter((term) => /[\p{L}\d]/u.test(term));
  return checkAgreement(
    term,
    fc.string({ unit, minLength: 20, maxLength: 40 }),
    (tagged, found) => found || !tagged,
  );
});

test('a post is stored however many words its text gives', async () => {
  const text = 'ﷺ'.repeat(32_000);
  await addScored(db, [{ text: `${text} end`, extraText: text }]);
  expect((await db.query('select from posts')).rowCount).toBe(1);
});

test('search and topics agree on posts that were stored with the first schema', async () => {
  const old = await createTestDatabase({ migrated: false });
  onTestFinished(() => old.drop());
  await applyReleasedMigrations(old.db);
  await old.db.query(`
    create table migrations (version integer primary key, applied_at timestamptz);
    insert into migrations (version) select generate_series(1, 4);
    insert into topics values ('.NET', '{.NET}', '{}', '{}', false), ('Quoted', array['"Red Bull"'], '{}', '{}', false);
    insert into posts (ref, batch, version, created_at, enqueued_at, scored_at, sequence_number, failed, source, id,
      sentiment, partition, "offset", scorer, text, words, topics)
    select n, 1, 1, now(), now(), now(), n, false, 'http', n, 'neutral', '0', '0', 'builtin', text, words::tsvector, topics::text[]
    from (values
      (1, 'Škoda #RedBull', 'škoda:1 redbull:2', '{}'),
      (2, 'I like .NET', 'i:1 like:2 net:3', '{.NET}'),
      (3, 'See php.net', 'see:1 php:2 net:3', '{.NET}'),
      (4, 'Tagged by its sender', 'tagged:1 by:2 its:3 sender:4', '{.NET}')
    ) as stored (n, text, words, topics)`);
  const ids = async (condition, value) =>
    (await old.db.query(`select id from posts where ${condition} order by id`, [value])).rows.map(
      ({ id }) => id,
    );
  const search = (q) => ids('words @@ $1::tsquery', searchQuery(q));
  const finishPass = async () => {
    while (await retagStep(old.db));
  };

  await migrate(old.db);
  await finishPass();
  expect(await Promise.all(['skoda', 'Škoda', 'bull', '.NET'].map(search))).toEqual([
    ['1'],
    ['1'],
    ['1'],
    ['2'],
  ]);
  expect(await ids('topics @> $1', ['.NET'])).toEqual(['2', '3', '4']);
  expect((await listTopics(old.db)).map(({ terms }) => terms)).toEqual([['.NET'], ['Red Bull']]);

  await saveTopic(old.db, topicOf('.NET'), { retag: true });
  await finishPass();
  expect(await ids('topics @> $1', ['.NET'])).toEqual(['2', '4']);
});
