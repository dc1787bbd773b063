import { readSettings } from '@undertone/core';
import { topicReader } from '@undertone/store';
import { until } from '@undertone/testing';
import type { StandInReply } from '@undertone/testing/http-stand-in';
import { type MastodonStandIn, startMastodonStandIn } from '@undertone/testing/mastodon-stand-in';
import { beforeEach, describe, expect, test } from 'vitest';
import { checkSource } from '../src/index.js';
import { MastodonClient } from '../src/sources/mastodon/client.js';
import { open } from '../src/sources/mastodon/index.js';
import { timelineTask } from '../src/sources/mastodon/timelines.js';
import { watchList } from '../src/sources/mastodon/watch-list.js';
import { daysAgo, numbered, sourceHarness } from './harness.js';

const TIMINGS = { pollMs: 30, retryMs: 20, recheckMs: 20, recheckGapMs: 20, accessMs: 50 };
const source = sourceHarness('mastodon', (settings) => open(settings, TIMINGS));
let server: MastodonStandIn;

beforeEach(async () => {
  server = await startMastodonStandIn();
  await source.topic('Azure');
  return () => server.stop();
});

const start = (env = {}) => source.start({ MASTODON_URL: server.url, ...env });
const check = (env = {}) => checkSource('mastodon', readSettings({ MASTODON_URL: server.url, ...env }));
const postMany = (count: number, text: string) =>
  numbered(count, text).map((line) => server.post(line, 'Azure'));
const collected = (count: number) => until(() => source.texts().length >= count);
const isRecheck = (url: URL) => url.pathname.startsWith('/api/v1/statuses');

async function moreRechecks(count: number) {
  const before = server.requests.length;
  await until(() => server.requests.slice(before).filter(({ url }) => isRecheck(url)).length >= count);
}

test('starts from the newest page, and reads a burst whole across a restart', async () => {
  postMany(50, 'old');
  const first = start();
  await collected(40);
  await first.stop();
  postMany(130, 'new');
  start();
  await collected(170);
  const expected = [...numbered(50, 'old').slice(10), ...numbered(130, 'new')];
  expect(source.posts().map(({ text }) => text)).toEqual(expected.map((text) => `${text} #Azure`));
});

test('reads the first burst of a hashtag that the server did not know', async () => {
  start();
  await source.status('running', /has not seen #azure/);
  postMany(100, 'burst');
  await collected(100);
  server.post('after', 'Azure');
  await collected(101);
  expect(source.posts()).toHaveLength(101);
});

test('asks again at once during a burst, but not after a trickle', async () => {
  const client = new MastodonClient(readSettings({ MASTODON_URL: server.url }), 0);
  const { match } = await topicReader(source.db)();
  const task = timelineTask({ client, list: watchList(source.db, 'server', 0), match }, 'azure', 3_600_000);
  const newestId = server.post('read', 'Azure').id;
  postMany(42, 'new');
  const burst = await task.read({ newestId }, {});
  expect(burst.waitMs).toBe(0);
  expect((await task.read(burst.cursor!, {})).waitMs).toBeGreaterThan(0);
});

test('takes content warnings in, and leaves boosts, excludes and other languages out', async () => {
  await source.topic('Azure', { exclude: ['jobs'], languages: ['en'] });
  server.post('boosted', 'Azure', { reblog: { id: '1' } });
  server.post('jobs', 'Azure');
  server.post('とても遅いです', 'Azure', { language: 'ja' });
  const status = server.post('', 'Azure', { spoiler_text: 'Rant', content: '<p>No hashtag in the text</p>' });
  start();
  await collected(1);
  expect(source.posts()).toMatchObject([
    {
      source: 'mastodon',
      id: status.uri,
      url: status.url,
      text: 'Rant\n\nNo hashtag in the text',
      author: 'account@social.example',
      topics: ['Azure'],
    },
  ]);
});

describe('rechecking', () => {
  test.each([true, false])('follows an edit and a deletion (batch route: %s)', async (hasBatchRoute) => {
    server.hasBatchRoute = hasBatchRoute;
    const [edited, deleted] = postMany(3, 'first');
    start();
    await collected(3);
    Object.assign(edited!, { content: '<p>Changed</p>', edited_at: edited!.created_at });
    server.statuses.delete(deleted!.id);
    await until(() => source.deletions().length > 0 && source.texts().includes('Changed'));
    await moreRechecks(4);
    expect(source.deletions()).toMatchObject([{ id: deleted!.uri }]);
    const versions = source
      .posts()
      .filter(({ id }) => id === edited!.uri)
      .map(({ version }) => version);
    expect(versions).toHaveLength(2);
    expect(versions[1]).toBeGreaterThan(versions[0]!);
  });

  test('follows every edit of a status that is dated in the future', async () => {
    const status = server.post('first', 'Azure', { created_at: '2099-01-01T00:00:00Z' });
    start();
    await collected(1);
    for (const minute of [1, 2]) {
      Object.assign(status, { content: `<p>Edit ${minute}</p>`, edited_at: `2026-01-01T00:0${minute}:00Z` });
      await collected(1 + minute);
    }
    await moreRechecks(2);
    const versions = source.posts().map(({ version }) => version);
    expect(versions).toHaveLength(3);
    expect(versions).toEqual([...new Set(versions)].sort((a, b) => a - b));
  });

  test('a status that a batch leaves out is deleted, also when its 404 comes as an error page', async () => {
    server.intercept = (url) => (isRecheck(url) && !url.search ? [404, '<h1>Not found</h1>'] : undefined);
    const [deleted] = postMany(2, 'first');
    start();
    await collected(2);
    server.statuses.delete(deleted!.id);
    await until(() => source.deletions().length > 0);
    expect(source.deletions()).toMatchObject([{ id: deleted!.uri }]);
  });

  test.each<[string, (url: URL) => StandInReply | undefined]>([
    ['a server with neither route', () => [404, { error: 'Record not found' }]],
    ["a proxy's error page", () => [404, '<h1>Not found</h1>']],
    ['a server error', () => [503, { error: 'Down' }]],
    ['a refused token', () => [401, { error: 'No access' }]],
    ['a batch that leaves statuses out', (url) => (url.search ? [200, []] : undefined)],
  ])('does not take %s for a deletion', async (_, reply) => {
    server.intercept = (url) => (isRecheck(url) ? reply(url) : undefined);
    server.post('still there', 'Azure');
    start();
    await moreRechecks(4);
    expect(source.events).toMatchObject([{ type: 'post' }]);
  });
});

test('waits out a spent rate window without drawing a 429', async () => {
  server.rateWindow = { requests: 2, ms: 500 };
  server.post('one', 'Azure');
  start();
  expect((await source.status('throttled', /rate limit/)).resumesAt).not.toBeNull();
  server.post('two', 'Azure');
  await collected(2);
  expect(server.requests.filter(({ status }) => status === 429)).toEqual([]);
});

test('polls many hashtags more slowly, so that they make one paged request in over three seconds', async () => {
  await source.topic('Azure', { terms: Array.from({ length: 20 }, (_, n) => `tag${n}`) });
  source.start({}, open(readSettings({ MASTODON_URL: server.url, BACKFILL_DAYS: '0' })));
  await source.status('running', /Each of the 20 hashtags is polled only every 75 s/);
});

test('says when the timelines are switched off, and goes on when they are back', async () => {
  server.feeds = 'disabled';
  server.post('hidden', 'Azure');
  start();
  await source.status('paused', /switched its hashtag timelines off.*a user's token/);
  await expect(check()).rejects.toThrow(/timelines off/);
  server.feeds = 'public';
  await collected(1);
  await source.status('running');
});

test('asks for a token when the server does, and sends it', async () => {
  server.token = 'stand-in-token';
  server.post('for members', 'Azure');
  const first = start();
  await source.status('paused', /401.*MASTODON_TOKEN/);
  await expect(check()).rejects.toThrow(/MASTODON_TOKEN/);
  await first.stop();
  start({ MASTODON_TOKEN: server.token });
  await collected(1);
  await expect(check({ MASTODON_TOKEN: server.token })).resolves.toMatch(/answers for #azure/);
});

test('pauses while no term can be a hashtag, and follows a change of topics', async () => {
  await source.topic('Azure', { terms: ['C++', '404'] });
  server.post('遅い', 'アジュール');
  start();
  await source.status('paused', /no term of Azure can be one/);
  await source.topic('アジュール');
  await collected(1);
  await source.status('running', /no term of Azure/);
});

test('a bug is reported as one, and nothing else is blamed', async () => {
  const harness = source.start({}, () => Promise.reject(new TypeError('x is not a function')));
  expect((await source.status('paused', /Unexpected error \(x is not/)).reason).not.toMatch(/Postgres/);
  await harness.stop();
});

test('follows a name of several words as one hashtag, and keeps its likes fresh', async () => {
  await source.topic('Red Bull');
  const status = server.post('tastes odd', 'RedBull');
  start();
  await collected(1);
  status.favourites_count = 7;
  await until(() => source.posts().at(-1)?.likes === 7);
  await moreRechecks(3);
  expect(source.posts().map(({ topics }) => topics)).toEqual([['Red Bull'], ['Red Bull']]);
});

describe('history', () => {
  const postDays = (count: number, days: number) =>
    numbered(count, 'past').map((text, n) => {
      const created_at = new Date(daysAgo(days - ((n + 0.5) * days) / count)).toISOString();
      return server.post(text, 'Azure', { created_at });
    });

  test('goes back as far as it is asked to, with its own dates', async () => {
    const statuses = postDays(400, 40);
    start({ BACKFILL_DAYS: '30' });
    await source.history('done');
    const expected = statuses.slice(100).map(({ uri, created_at }) => [uri, created_at, true]);
    expect(
      source
        .posts()
        .map(({ id, createdAt, history }) => [id, createdAt, history])
        .sort(),
    ).toEqual(expected.sort());
  });

  test('leaves the limit on paged requests to new posts', async () => {
    server.pagingWindow = { requests: 30, ms: 900_000 };
    postDays(2000, 20);
    const slowPolls = open(readSettings({ MASTODON_URL: server.url }), {
      ...TIMINGS,
      pollMs: 1000,
      recheckGapMs: 60_000,
    });
    source.start({}, slowPolls);
    await until(async () => /rate limit/.test((await source.history('reading')).reason ?? ''));
    server.post('fresh', 'Azure');
    await until(() => source.texts().includes('fresh #Azure'));
    expect(server.requests.filter(({ status }) => status === 429)).toEqual([]);
  });
});
