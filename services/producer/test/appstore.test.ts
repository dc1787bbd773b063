import { readFileSync } from 'node:fs';
import { until } from '@undertone/testing';
import { type AppStoreStandIn, startAppStoreStandIn } from '@undertone/testing/appstore-stand-in';
import { beforeEach, expect, test } from 'vitest';
import { open } from '../src/sources/appstore/index.js';
import { daysAgo, numbered, sourceHarness } from './harness.js';

const source = sourceHarness('appstore', open);
let store: AppStoreStandIn;

beforeEach(async () => {
  store = await startAppStoreStandIn();
  await source.topic('Acme', { apps: [store.app] });
  return () => store.stop();
});

const start = () => source.start({ APPSTORE_URL: store.url, POLL_SECONDS: '0.1', BACKFILL_DAYS: '30' });
const postDays = (count: number, days: number) =>
  numbered(count, 'Review').forEach((text, n) =>
    store.post(text, { at: daysAgo(((n + 0.5) * days) / count) }),
  );

test('takes a lone review with its stars, though it does not name the app, and then one that shows up late', async () => {
  const id = store.post('Crashes at once', { title: 'Bad', rating: 1, votes: 2, at: daysAgo(1) });
  start();
  await source.history('done');
  expect(source.posts()).toMatchObject([
    { id, text: 'Bad\n\nCrashes at once', rating: 1, likes: 2, givenTopics: ['Acme'] },
  ]);
  store.post('Late', { at: daysAgo(2) });
  await until(() => source.posts().length === 2);
});

test('goes on past empty pages, says so, and fills them in later', async () => {
  postDays(200, 40);
  store.emptyPages = [1, 2];
  start();
  await source.status('running', /Apple sent nothing on 2 of the pages/);
  expect(source.posts()).toHaveLength(50);
  store.emptyPages = [];
  await source.history('done');
  expect(source.posts()).toHaveLength(150);
});

test('does not take empty pages after a full one for the end of the reviews', async () => {
  postDays(120, 20);
  store.emptyPages = [2, 3];
  start();
  const { reason, since } = await source.history('stopped');
  expect(reason).toMatch(/Apple sent nothing after page 1/);
  expect(since).toBe(source.posts()[49]!.createdAt);
  store.emptyPages = [];
  await source.history('done');
  expect(source.posts()).toHaveLength(120);
});

test('says when 500 reviews do not reach far enough', async () => {
  postDays(600, 12);
  start();
  const { reason, since } = await source.history('stopped');
  expect(reason).toMatch(/newest 500/);
  expect(since).toBe(source.posts()[499]!.createdAt);
});

test('tells silence from a wrong id, and from having no app', async () => {
  start();
  await source.status('running', /Apple sent nothing for app 1234567 \(US\)/);
  await source.topic('Acme', { apps: [{ ...store.app, country: 'de' }] });
  await source.status('paused', /does not sell it there/);
  await source.topic('Acme', { apps: [] });
  await source.status('running', /No topic has an app/);
});

test.skipIf(!process.env.SHARED_DIR)('reads recorded replies', async () => {
  store.intercept = ({ pathname }) => {
    const file = pathname.includes('page=1/') ? 'reviews' : 'reviews-empty';
    return [200, readFileSync(`${process.env.SHARED_DIR}/recordings/appstore/${file}.json`)];
  };
  start();
  await source.history('done');
  expect(source.posts()).toMatchObject([
    { rating: 5, createdAt: '2026-11-20T17:25:52.000Z' },
    { author: 'reviewer2' },
  ]);
});
