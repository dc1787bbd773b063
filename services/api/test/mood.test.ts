import { SENTIMENTS } from '@undertone/core';
import { addScored, ApiClient, startStack } from '@undertone/testing';
import fc from 'fast-check';
import { Info } from 'luxon';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { bucketStarts } from '../src/queries/buckets.js';

// Paris puts its clocks forward in the middle of these days.
const START = Date.parse('2026-03-27T00:00:00Z');
const moment = fc
  .tuple(fc.nat(4 * 96), fc.oneof(fc.constantFrom(0, -1, 1), fc.nat(900_000)))
  .map(([quarter, ms]) => new Date(START + quarter * 900_000 + ms).toISOString());
const post = fc.record({
  id: fc.nat(500).map(String),
  source: fc.constantFrom('x', 'http'),
  createdAt: moment,
  sentiment: fc.constantFrom(...SENTIMENTS),
  topics: fc.subarray(['a', 'b']),
  language: fc.constantFrom('en', 'de', null),
  text: fc.tuple(fc.constantFrom('red', 'blue'), fc.nat()).map((words) => words.join(' ')),
});

let stack, api, all;
beforeAll(async () => {
  stack = await startStack(['hub', 'api']);
  api = new ApiClient(stack.url);
  // The second lot edits many of the first.
  const posts = fc.sample(post, 900);
  await addScored(stack.db, posts.slice(0, 500));
  await addScored(stack.db, posts.slice(500));
  for (const { source, id } of posts.slice(0, 20)) await api.call('DELETE', `/v1/posts/${source}/${id}`);
  // With statistics, counts of many posts and of few take their different ways.
  await stack.db.query('analyze posts');
  all = (await api.get('/v1/posts', { limit: '1000' })).items;
});
afterAll(() => stack.stop());

function tally(posts) {
  const scores = posts.flatMap((post) => post.score ?? []);
  return {
    total: posts.length,
    ...Object.fromEntries(
      SENTIMENTS.map((sentiment) => [sentiment, posts.filter((post) => post.sentiment === sentiment).length]),
    ),
    meanScore: scores.length > 0 ? expect.closeTo(scores.reduce((a, b) => a + b) / scores.length, 5) : null,
  };
}

test('summary, time series, list and export agree with a plain count, whatever the filters', async () => {
  const sometimes = (...values) => fc.option(fc.constantFrom(...values), { nil: undefined, freq: 2 });
  const asked = fc.record({
    filters: fc.record({
      topic: sometimes('a'),
      source: sometimes('x'),
      language: sometimes('de'),
      sentiment: sometimes(...SENTIMENTS),
    }),
    unrolled: fc.constantFrom({}, {}, { q: 'red' }),
    times: fc
      .tuple(moment, moment)
      .chain(([a, b]) =>
        fc.record({ from: fc.constant(a < b ? a : b), to: fc.constant(a < b ? b : a) }, { requiredKeys: [] }),
      ),
    interval: fc.constantFrom('minute', 'hour', 'hour', 'day', 'day'),
    timezone: fc.constantFrom('UTC', 'Europe/Paris', 'Asia/Kathmandu', 'America/St_Johns'),
  });
  await fc.assert(
    fc.asyncProperty(asked, async ({ filters, unrolled, times, interval, timezone }) => {
      const query = JSON.parse(JSON.stringify({ ...filters, ...unrolled, ...times }));
      const expected = all.filter(
        (post) =>
          ['source', 'sentiment', 'language'].every((name) => !query[name] || post[name] === query[name]) &&
          (!query.topic || post.topics.includes(query.topic)) &&
          (!query.q || post.text.startsWith(query.q)) &&
          (!query.from || post.createdAt >= query.from) &&
          (!query.to || post.createdAt < query.to),
      );
      expect(await api.get('/v1/summary', query)).toEqual(tally(expected));
      expect((await api.get('/v1/posts', { ...query, limit: '1000' })).items).toEqual(expected);
      expect(await api.get('/v1/export', { ...query, format: 'ndjson' })).toBe(
        expected.map((post) => `${JSON.stringify(post)}\n`).join(''),
      );

      const { buckets } = await api.get('/v1/timeseries', { ...query, interval, timezone });
      expect(buckets.reduce((sum, bucket) => sum + bucket.total, 0)).toBe(expected.length);
      for (const [n, { start, ...counts }] of buckets.entries()) {
        if (counts.total === 0) continue;
        expect(counts).toEqual(
          tally(
            expected.filter(
              ({ createdAt }) => createdAt >= start && createdAt < (buckets[n + 1]?.start ?? '9'),
            ),
          ),
        );
      }
    }),
    { numRuns: 60 },
  );
});

test.each([
  [
    'Europe/Paris',
    'day',
    '2026-03-28T12:00Z',
    '2026-03-30T12:00Z',
    ['03-27T23:00', '03-28T23:00', '03-29T22:00'],
  ],
  ['Europe/Paris', 'day', '2026-10-25T12:00Z', '2026-10-26T12:00Z', ['10-24T22:00', '10-25T23:00']],
  [
    'Europe/Paris',
    'hour',
    '2026-10-25T00:30Z',
    '2026-10-25T03:00Z',
    ['10-25T00:00', '10-25T01:00', '10-25T02:00'],
  ],
  ['Asia/Kathmandu', 'day', '2026-01-01T00:00Z', '2026-01-02T00:00Z', ['12-31T18:15', '01-01T18:15']],
  ['Asia/Kathmandu', 'hour', '2026-01-01T00:00Z', '2026-01-01T01:00Z', ['12-31T23:15', '01-01T00:15']],
  [
    'America/Santiago',
    'day',
    '2026-09-05T12:00Z',
    '2026-09-07T12:00Z',
    ['09-05T04:00', '09-06T04:00', '09-07T03:00'],
  ],
  [
    'America/Havana',
    'day',
    '2026-10-31T12:00Z',
    '2026-11-02T12:00Z',
    ['10-31T04:00', '11-01T04:00', '11-02T05:00'],
  ],
])('buckets in %s by the %s from %s', async (timezone, interval, from, to, starts) => {
  const { buckets } = await api.get('/v1/timeseries', { timezone, interval, from, to });
  expect(buckets.map(({ start }) => start.slice(5, 16))).toEqual(starts);
});

test('in every zone, each day bucket is one whole local date', () => {
  const zones = fc.constantFrom(...Intl.supportedValuesOf('timeZone'), 'Pacific/Apia', 'Africa/Cairo');
  fc.assert(
    fc.property(zones, fc.integer({ min: 2005, max: 2030 }), (timeZone, year) => {
      const date = new Intl.DateTimeFormat('en-CA', { timeZone });
      const starts = bucketStarts(
        Date.UTC(year, 0),
        Date.UTC(year + 1, 0),
        'day',
        Info.normalizeZone(timeZone),
      );
      const dates = starts.map((start) => date.format(start));
      expect(new Set(dates).size).toBe(dates.length);
      expect(starts.slice(1).map((start) => date.format(start - 1))).toEqual(dates.slice(0, -1));
    }),
    {
      numRuns: 60,
      examples: [
        ['Pacific/Apia', 2011],
        ['America/Santiago', 2026],
        ['Australia/Lord_Howe', 2026],
      ],
    },
  );
});

test('terms and aspects say why', async () => {
  const aspects = (sentiment, word) => [{ target: 'Portal', sentiment, assessments: [word] }];
  const posts = Array.from({ length: 12 }, (_, n) => [
    { text: `Azure outage number ${n}`, sentiment: 'negative', aspects: aspects('negative', 'slow') },
    {
      text: `Azure ${n} is delightful`,
      sentiment: 'positive',
      aspects: n < 2 ? aspects('positive', 'neat') : [],
    },
  ]);
  await addScored(
    stack.db,
    posts.flat().map((post) => ({ ...post, source: 'why' })),
  );

  const { items, sample } = await api.get('/v1/terms', { source: 'why' });
  expect(sample).toEqual({ negative: 12, positive: 12, complete: true });
  expect(items[0]).toMatchObject({
    term: expect.stringContaining('outage'),
    sentiment: 'negative',
    negative: 12,
    positive: 0,
  });
  expect(items.map(({ term }) => term).join()).not.toMatch(/azure/i);
  expect((await api.get('/v1/aspects', { source: 'why' })).items).toEqual([
    { target: 'portal', total: 14, positive: 2, mixed: 0, negative: 12, assessments: ['slow', 'neat'] },
  ]);
});
