import type { Topic } from '@undertone/core';
import { parseXQuery } from '@undertone/testing/x-stand-in';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { pack, queryFor, queryText } from '../src/sources/x/query.js';
import { boundsOf, merge, plan, type Search } from '../src/sources/x/searches.js';

const topic = (terms: string[], fields: Partial<Topic> = {}): Topic => ({
  name: 'T',
  terms,
  exclude: [],
  languages: [],
  ...fields,
});
const queries = (...topics: Topic[]) => pack(topics.map(queryFor)).map(queryText);

test.each([
  [topic(['Azure', 'Visual Studio']), '(Azure OR "Visual Studio") -is:retweet'],
  [
    topic(['from:someone', 'OR', '-x', 'a" OR "b']),
    '("from:someone" OR "OR" OR "-x" OR "a OR b") -is:retweet',
  ],
  [topic(['@Azure'], { exclude: ['jobs', 'sky blue'] }), '@Azure -jobs -"sky blue" -is:retweet'],
  [topic(['アジュール'], { languages: ['ja', 'he'] }), 'アジュール (lang:iw OR lang:ja) -is:retweet'],
])('%j', (given, query) => expect(queries(given)).toEqual([query]));

test('500 terms go into few queries that fit, each term once', () => {
  const terms = Array.from({ length: 500 }, (_, n) => `product${n}`);
  const packed = queries(...terms.map((term) => topic([term])));
  expect(packed).toHaveLength(15);
  expect(packed.flatMap((query) => parseXQuery(query).terms)).toEqual(terms);
});

test('no term becomes an operator or makes a query too long', () => {
  const piece = fc.constantFrom(
    '"',
    '\\',
    '(',
    ')',
    ' ',
    '\n',
    'OR',
    '-',
    'is:',
    'from:a',
    '#',
    '“',
    'é',
    '😀',
    'word',
  );
  const terms = fc.array(fc.string({ unit: piece, maxLength: 16 }), { maxLength: 80, size: 'max' });
  fc.assert(
    fc.property(terms, terms, (wanted, exclude) => {
      const literal = String.raw`(?:"[^"\\\n“]+"|(?!OR[ )])#?[\p{L}]+)`;
      const shape = new RegExp(
        `^(?:${literal}|\\(${literal}(?: OR ${literal})+\\))(?: -${literal})* -is:retweet$`,
        'u',
      );
      for (const query of queries(topic(wanted, { exclude }))) {
        expect(query).toMatch(shape);
        expect(query.length).toBeLessThanOrEqual(512);
      }
    }),
  );
});

const filter = '-is:retweet';

test('a search that loses a term keeps its place, but not its page token', () => {
  const paging = { bounds: { since_id: '5' }, nextToken: 't', newestId: '9', oldestId: '7', beganAt: 2 };
  const before: Search = { filter, terms: ['a', 'b'], sinceId: '5', polledAt: 1, paging };
  const after = plan([before], [queryFor(topic(['b', 'c']))]);
  expect(after).toEqual([
    { ...before, terms: ['b'], paging: { ...paging, nextToken: undefined } },
    { filter, terms: ['c'] },
  ]);
  expect(boundsOf(after[0]!, 3)).toEqual({ since_id: '5', until_id: '7' });
});

test('small searches are joined from the earliest of their polls, and one that is behind is left alone', () => {
  const searches = ['a', 'b', 'c', 'd', 'e'].map((term, n) => ({
    filter,
    terms: [term],
    sinceId: '1',
    polledAt: n,
  }));
  expect(merge(searches, 1)).toEqual([searches[0], { filter, terms: ['b', 'c', 'd', 'e'], polledAt: 1 }]);
  expect(merge(searches, 2)).toEqual(searches);
});

test("a start time stays inside X's week", () => {
  const search = { filter, terms: ['a'], polledAt: Date.parse('2026-01-01T00:00:00Z') };
  expect(boundsOf(search, Date.parse('2026-01-01T01:00:00Z'))).toEqual({
    start_time: '2025-12-31T23:59:00Z',
  });
  expect(boundsOf(search, Date.parse('2026-02-08T00:00:00Z'))).toEqual({
    start_time: '2026-02-01T01:00:00Z',
  });
});
