import { readFileSync } from 'node:fs';
import { sleep } from '@undertone/core';
import { listSourceStatuses } from '@undertone/store';
import { until } from '@undertone/testing';
import { type HackerNewsStandIn, startHackerNewsStandIn } from '@undertone/testing/hackernews-stand-in';
import { beforeEach, expect, test } from 'vitest';
import { open } from '../src/sources/hackernews/index.js';
import { daysAgo, numbered, sourceHarness } from './harness.js';

const source = sourceHarness('hackernews', open);
let news: HackerNewsStandIn;

beforeEach(async () => {
  news = await startHackerNewsStandIn();
  await source.topic('Acme');
  return () => news.stop();
});

const start = (env = {}) =>
  source.start({ HACKERNEWS_URL: news.url, POLL_SECONDS: '0.05', BACKFILL_DAYS: '30', ...env });
const isHistory = (url: URL) =>
  Number(/>=(\d+)/.exec(url.searchParams.get('numericFilters')!)![1]) * 1000 < daysAgo(20);

async function morePolls(count: number) {
  const before = news.requests.length;
  await until(() => news.requests.length >= before + count);
}

test('takes stories and comments that mention a term, once, and follows their points', async () => {
  const story = news.post('', { title: 'Show HN: Acme <2>', points: 12, at: daysAgo(1) });
  news.post('Acme&#x27;s fine.<p>Mostly.', { at: daysAgo(10) });
  news.post('Acmeist poetry');
  news.post('Nothing here', { story_title: 'Acme', author: 'acme' });
  news.post('Acme, long ago', { at: daysAgo(31) });
  start();
  await source.history('done');
  await morePolls(3);
  expect(source.posts()).toMatchObject([
    {
      id: story.objectID,
      text: 'Show HN: Acme <2>',
      likes: 12,
      history: true,
      url: expect.stringContaining(story.objectID),
    },
    { text: "Acme's fine.\n\nMostly.", history: true, topics: ['Acme'] },
  ]);
  story.points = 13;
  await until(() => source.posts().at(-1)?.likes === 13);
});

test('reads history past the cap on hits, through a 429 and a restart', async () => {
  const newest = daysAgo(4);
  numbered(2300, 'Acme').forEach((text, n) => news.post(text, { at: newest - Math.floor(n / 7) * 60_000 }));
  let pages = 0;
  news.intercept = (url) =>
    isHistory(url) && ++pages === 2 ? [429, 'Slow down', { 'retry-after': '600' }] : undefined;
  const first = start();
  await source.status('throttled', /rate limit/);
  expect((await source.history('reading')).progress).toBeGreaterThan(0);
  await first.stop();
  start();
  await source.history('done');
  expect(source.texts()).toHaveLength(2300);
  expect(pages).toBe(4);
});

test('a page of history that hangs holds up no new post', async () => {
  news.intercept = (url) => (isHistory(url) ? new Promise(() => undefined) : undefined);
  start();
  await source.history('reading');
  news.post('Acme, just now');
  await until(() => source.posts().length > 0);
  expect(source.posts()[0]!.history).toBeUndefined();
});

test('does not show as running before it has said how far its history is', async () => {
  await source.db.query('delete from source_statuses');
  source.start({}, ({ signal }) => sleep(Infinity, signal));
  await source.status('paused', /^Starting$/);
});

test('stays paused for as long as the hub is down, though its other tasks go on', async () => {
  news.post('Acme, last week', { at: daysAgo(7) });
  source.hubIsDown = true;
  start();
  await source.status('paused', /hub/i);
  for (let asked = 0; asked < 5; asked++) {
    await morePolls(1);
    expect(await listSourceStatuses(source.db)).toMatchObject([{ state: 'paused' }]);
  }
  source.hubIsDown = false;
  await source.history('done');
  await source.status('running');
  expect(source.texts()).toEqual(['Acme, last week']);
});

test('finds what the index takes in a day late, behind newer hits', async () => {
  news.post('Acme, on time');
  start();
  await source.history('done');
  news.post('Acme, late', { at: daysAgo(1.5) });
  await until(() => source.texts().includes('Acme, late'));
});

test('reads no history with BACKFILL_DAYS=0', async () => {
  news.post('Acme, earlier', { at: daysAgo(0.01) });
  start({ BACKFILL_DAYS: '0' });
  await morePolls(2);
  news.post('Acme, now');
  await until(() => source.posts().length > 0);
  expect(source.texts()).toEqual(['Acme, now']);
  expect(await source.status('running')).not.toHaveProperty('history');
});

test.each([
  [503, 'Down'],
  [200, '<h1>Sign in to the network</h1>'],
  [200, { hits: [{ id: 1, text: 'Acme, in a new format' }] }],
])('a %i with %j does not look like no posts', async (status, body) => {
  news.intercept = () => [status, body];
  start();
  await source.status('paused', /HACKERNEWS_URL/);
});

test.skipIf(!process.env.SHARED_DIR)('reads recorded replies', async () => {
  const hits = ['search-by-date-false-match', 'search-comments', 'search-stories'].flatMap(
    (name) =>
      JSON.parse(readFileSync(`${process.env.SHARED_DIR}/recordings/hackernews/${name}.json`, 'utf8')).hits,
  );
  news.intercept = () => [200, { hits }];
  await source.topic('Acme', { terms: ['apple', 'WhatsApp', 'Codex'] });
  start({ BACKFILL_DAYS: '0' });
  await until(() => source.posts().length > 0);
  expect(source.posts()).toMatchObject([
    { text: expect.stringContaining("Facebook's data") },
    { likes: 299 },
  ]);
});
