import { readSettings } from '@undertone/core';
import { xPostsThisMonth } from '@undertone/store';
import { until } from '@undertone/testing';
import { startXStandIn, type XStandIn } from '@undertone/testing/x-stand-in';
import { beforeEach, describe, expect, test } from 'vitest';
import { storedCursor } from '../src/cursors.js';
import { checkSource } from '../src/index.js';
import { open } from '../src/sources/x/index.js';
import type { Search } from '../src/sources/x/searches.js';
import { numbered, sourceHarness } from './harness.js';

const DAY_MS = 86_400_000;
const source = sourceHarness('x', (settings) => open(settings, { retryMs: 20, refusedMs: 200 }));
let x: XStandIn;

beforeEach(async () => {
  x = await startXStandIn();
  await source.topic('Azure');
  return () => x.stop();
});

const env = (changed = {}) => ({
  X_API_URL: x.url,
  X_BEARER_TOKEN: x.token,
  X_POLL_SECONDS: '0.03',
  ...changed,
});
const start = (changed = {}) => source.start(env(changed));
const postMany = (count: number, text = 'Azure') => numbered(count, text).map((line) => x.post(line));
const collected = (count: number) => until(() => source.texts().length >= count);

async function morePolls(count = 2) {
  const before = x.requests.length;
  await until(() => x.requests.length >= before + count);
}

/** Starts, and waits until the first poll is behind it. */
async function startPolling(changed = {}) {
  x.post('Azure first');
  const running = start(changed);
  await collected(1);
  return running;
}

describe('polling', () => {
  test('buys only the newest page at first, then every page of a burst, each post once', async () => {
    await source.topic('Azure', { terms: ['#Azure'], languages: ['en'] });
    postMany(150, '#Azure old');
    start();
    await collected(100);
    expect(x.requests[0]!.parameters).toMatchObject({
      query: '#Azure lang:en -is:retweet',
      max_results: '100',
    });
    expect(x.requests[0]!.parameters.expansions).toBeUndefined();
    expect(source.texts()).toEqual(numbered(150, '#Azure old').slice(50).reverse());

    postMany(250, '#Azure new');
    await collected(350);
    await morePolls();
    expect([x.billed, source.posts().length]).toEqual([350, 350]);
    await until(async () => (await xPostsThisMonth(source.db)) === 350);
  });

  test('an empty first poll does not make the second a first poll', async () => {
    start();
    await morePolls();
    postMany(130);
    await collected(130);
    expect(x.billed).toBe(130);
  });

  test('goes on past an empty page, and takes the posts of a reply that also has errors', async () => {
    await startPolling();
    const data = [{ id: '2002000000000000001', text: 'Azure again' }, { text: 'no id' }];
    const replies = [
      { meta: { result_count: 0, next_token: 'more' } },
      { data, errors: [{ title: 'Forbidden' }], meta: {} },
    ];
    x.intercept = () => ({ status: 200, body: replies.shift() ?? { meta: { result_count: 0 } } });
    await collected(2);
    expect(x.requests.filter(({ parameters }) => parameters.next_token === 'more')).toHaveLength(1);
  });

  test('a reset and a restart between pages lose nothing, and only the lost reply is bought again', async () => {
    const first = await startPolling();
    let later = 0;
    x.intercept = ({ next_token }) => {
      if (!next_token) return undefined;
      return ++later === 1 ? 'reset' : later > 2 ? { status: 503, body: {} } : undefined;
    };
    postMany(250);
    await source.status('paused', /503/);
    await first.stop();
    x.intercept = () => undefined;
    const second = start();
    await collected(251);
    await second.stop();
    expect([x.billed, await xPostsThisMonth(source.db), source.posts().length]).toEqual([351, 351, 251]);
  });

  test('keeps a bought page while the hub is down', async () => {
    await startPolling();
    source.hubIsDown = true;
    postMany(120);
    await source.status('paused', /hub is not available/);
    source.hubIsDown = false;
    await collected(121);
    expect(x.billed).toBe(121);
  });

  test('goes on by time when since_id is over a week old', async () => {
    x.post('Azure long ago', {}, Date.now() - 6 * DAY_MS);
    start();
    await collected(1);
    x.laterMs = 2 * DAY_MS;
    await until(() => x.requests.at(-1)!.parameters.start_time);
    x.post('Azure today');
    await collected(2);
    await morePolls();
    expect([x.billed, x.requests.filter(({ status }) => status === 400).length]).toEqual([2, 1]);
  });

  test('a new term gets one page, and an old term goes on without a gap', async () => {
    await (await startPolling()).stop();
    postMany(130);
    postMany(130, 'Bing');
    await source.topic('Bing');
    start();
    await collected(231);
    await morePolls(4);
    expect(x.billed).toBe(231);
    expect(source.posts().filter(({ topics }) => topics?.[0] === 'Azure')).toHaveLength(131);
  });
});

describe('a poll that cannot use its page token', () => {
  const REFUSAL = { status: 400, body: { errors: [{ message: "Invalid 'next_token'" }] } };
  const resumeFrom = (place: Partial<Search>) =>
    storedCursor(source.db, 'x').save({ searches: [{ terms: ['Azure'], filter: '-is:retweet', ...place }] });

  test.each([1, 0])('goes on by id, and buys each post once (posts before: %i)', async (before) => {
    x.intercept = ({ next_token }) => (next_token ? REFUSAL : undefined);
    postMany(before, 'Azure old');
    start();
    await morePolls();
    postMany(350);
    await collected(before + 350);
    x.post('Azure later');
    await collected(before + 351);
    await morePolls();
    expect([x.billed, source.posts().length]).toEqual([before + 351, before + 351]);
  });

  test('waits for the next poll if it got no further, and says why', async () => {
    await resumeFrom({ polledAt: Date.now() - DAY_MS });
    const empty = { status: 200, body: { meta: { result_count: 0, next_token: 'more' } } };
    x.intercept = ({ next_token }) => (next_token ? REFUSAL : empty);
    start({ X_POLL_SECONDS: '600' });
    await source.status('paused', /empty page and refused the next.*status page/);
    expect(x.requests.filter(({ status }) => status === 400)).toHaveLength(1);
  });

  test.each([
    ['its since_id has', 1, ['Azure new', 'Azure unread']],
    ['all its pages have', 8, ['Azure new']],
  ])("goes on when %s aged out of X's week", async (_, days, expected) => {
    const idOf = (text: string, daysAgo: number) => x.post(text, {}, Date.now() - daysAgo * DAY_MS).id;
    const sinceId = idOf('Azure long ago', 10);
    idOf('Azure unread', days + 0.5);
    const bought = idOf('Azure bought', days);
    x.post('Azure new');
    const paging = {
      bounds: { since_id: sinceId },
      nextToken: `t${bought}`,
      newestId: bought,
      oldestId: bought,
      beganAt: Date.now() - days * DAY_MS,
    };
    await resumeFrom({ sinceId, polledAt: paging.beganAt - DAY_MS, paging });
    start();
    await until(() => source.texts().includes('Azure new'));
    await morePolls();
    expect(source.texts().sort()).toEqual(expected);
    expect(x.billed).toBe(expected.length);
    await source.status('running', days > 7 ? /were missed/ : /^$/);
  });
});

describe('money', () => {
  test('stops at X_MONTHLY_POSTS, in plain sight, and goes on when it is raised', async () => {
    const first = await startPolling({ X_MONTHLY_POSTS: '135' });
    postMany(300);
    const { resumesAt } = await source.status('paused', /X_MONTHLY_POSTS/);
    expect(x.billed).toBe(135);
    expect(resumesAt).toMatch(/-01T00:00:00.000Z$/);
    await first.stop();
    start({ X_MONTHLY_POSTS: '1000' });
    await collected(301);
    expect(x.billed).toBe(301);
  });

  test('asks for nothing when less than the smallest page is left', async () => {
    start({ X_MONTHLY_POSTS: '9' });
    await source.status('paused', /X_MONTHLY_POSTS/);
    expect(x.requests).toEqual([]);
  });

  test('a request that never left costs nothing, and a run of lost replies little', async () => {
    const offline = start({ X_API_URL: 'http://127.0.0.1:1' });
    await source.status('paused', /ECONNREFUSED.*X_API_URL/);
    await offline.stop();
    expect(await xPostsThisMonth(source.db)).toBe(0);
    x.intercept = () => 'reset';
    start();
    await until(() => x.requests.length >= 4);
    expect(x.requests.slice(0, 4).map(({ parameters }) => parameters.max_results)).toEqual([
      '100',
      '100',
      '10',
      '10',
    ]);
  });
});

describe('refusals', () => {
  test('waits out a spent rate window without drawing a 429', async () => {
    x.rateWindow = { requests: 1, ms: 500 };
    start();
    const { resumesAt } = await source.status('throttled', /rate limit/);
    expect(resumesAt).not.toBeNull();
    await until(() => x.requests[1]?.status);
    expect(x.requests.map(({ status }) => status)).toEqual([200, 200]);
  });

  test('does not wait for times that were stored before the clock was set back', async () => {
    const later = Date.now() + 3_600_000;
    const searches = [{ terms: ['Azure'], filter: '-is:retweet', polledAt: later }];
    await source.db.query(`insert into source_cursors values ('x', '', $1)`, [
      { searches, windowEndsAt: later },
    ]);
    x.post('Azure first');
    start();
    await collected(1);
    expect(x.requests[0]!.parameters.start_time).toBeDefined();
  });

  test('waits for the reset of a 429', async () => {
    const reset = Math.ceil(Date.now() / 1000) + 600;
    x.intercept = () => ({ status: 429, body: {}, headers: { 'x-rate-limit-reset': String(reset) } });
    start();
    const { resumesAt } = await source.status('throttled');
    expect(Date.parse(resumesAt!) / 1000).toBeCloseTo(reset + 1, 0);
    expect(x.requests).toHaveLength(1);
  });

  test.each([
    [429, { title: 'UsageCapExceeded' }, /usage cap.*Raise it/],
    [429, { type: 'https://api.x.com/2/problems/usage-capped' }, /usage cap/],
    [402, { title: 'CreditsDepleted' }, /no credits.*Buy/],
    [401, { title: 'Unauthorized' }, /X_BEARER_TOKEN/],
    [403, { title: 'Client Forbidden' }, /does not let this app search/],
    [200, 'a login page', /no search result/],
  ])('pauses on %i %j, and goes on once it is mended', async (status, body, reason) => {
    x.intercept = () => ({ status, body });
    x.post('Azure');
    start();
    await source.status('paused', reason);
    x.intercept = () => undefined;
    await collected(1);
    await source.status('running');
  });

  test('shows no part of a token that X repeats where its message is cut', async () => {
    x.intercept = () => ({ status: 401, body: { detail: `${'.'.repeat(280)}${x.token}` } });
    start();
    const { reason } = await source.status('paused', /401/);
    expect(reason).not.toContain(x.token.slice(0, 10));
  });

  test.each([
    'The query parameter [post.fields] is not one of [query,start_time,end_time,since_id,until_id]',
    'The `tweet.fields` query parameter value [note_tweet] is not one of [id,text]',
  ])('neither the clock nor the topic is blamed for: %s', async (message) => {
    x.intercept = () => ({ status: 400, body: { errors: [{ message }] } });
    start();
    await source.status('paused', /does not know a parameter.*X_API_URL.*update Undertone/);
  });

  test('goes on with post.fields once X refuses tweet.fields, and asks the old way no more', async () => {
    await startPolling();
    x.fieldsParameter = 'post.fields';
    x.post('Azure, cut', { note_post: { text: 'Azure, in full' }, public_metrics: { like_count: 3 } });
    await collected(2);
    await morePolls();
    expect(source.posts().at(-1)).toMatchObject({ text: 'Azure, in full', language: 'en', likes: 3 });
    expect(x.requests.filter(({ status }) => status === 400)).toHaveLength(1);
    expect(x.billed).toBe(2);
    await expect(checkSource('x', readSettings(env()))).resolves.toMatch(/accepts/);
  });

  test('a refused query does not hold up the others', async () => {
    await source.topic('Odd', { languages: ['xx'] });
    x.intercept = ({ query }) =>
      query!.includes('xx') ? { status: 400, body: { detail: 'No such language' } } : undefined;
    await startPolling();
    await source.status('running', /No such language.*Odd/);
    await morePolls();
    expect(x.requests.filter(({ status }) => status === 400)).toHaveLength(1);
  });

  test('pauses without credentials, and without topics', async () => {
    const first = start({ X_BEARER_TOKEN: undefined, X_API_KEY: 'only-one-of-four' });
    await source.status('paused', /X_BEARER_TOKEN.*X_ACCESS_SECRET/);
    await first.stop();
    await source.db.query('delete from topics');
    start();
    await source.status('paused', /no topic/);
    expect(x.requests).toEqual([]);
  });
});

describe('posts', () => {
  test('are whole, decoded once, and linked without a user object', async () => {
    const { id, created_at } = x.post('Azure is', {
      lang: 'in',
      note_tweet: { text: 'Azure is &lt;3 &amp;amp; more' },
    });
    x.post('RT @a: Azure', { referenced_tweets: [{ type: 'retweeted', id: '1' }] });
    start();
    await collected(1);
    expect(source.posts()).toMatchObject([
      {
        source: 'x',
        id,
        text: 'Azure is <3 &amp; more',
        author: '42',
        url: `https://x.com/i/status/${id}`,
        language: 'id',
        createdAt: created_at,
      },
    ]);
  });

  test('have usernames when asked for, here with the four keys', async () => {
    const keys = { X_API_KEY: 'k', X_API_SECRET: 's', X_ACCESS_TOKEN: 't', X_ACCESS_SECRET: 'a' };
    await startPolling({ ...keys, X_BEARER_TOKEN: undefined, X_USERNAMES: 'true' });
    expect(x.requests[0]!.authorization).toMatch(/^OAuth /);
    expect(source.posts()[0]).toMatchObject({
      author: 'user42',
      url: expect.stringContaining('x.com/user42/status/'),
    });
  });

  test('an edit has the first id and a higher version', async () => {
    const original = x.post('Azure is grate');
    const edit = x.post('Azure is great');
    edit.edit_history_tweet_ids = [original.id, edit.id];
    start();
    await collected(2);
    const [newer, older] = source.posts();
    expect([newer!.id, older!.id]).toEqual([original.id, original.id]);
    expect(newer!.version).toBeGreaterThan(older!.version);
  });

  test('are tagged with the topic that X found them for', async () => {
    await source.topic('Café');
    x.post('the cafe is shut');
    x.post('see https://t.co/a', { entities: { urls: [{ expanded_url: 'https://azure.example/news' }] } });
    start();
    await collected(2);
    expect(source.posts().map(({ topics }) => topics)).toEqual([['Azure'], ['Café']]);
  });

  test('are left out when X found them only by ignoring punctuation, and keep their likes', async () => {
    await source.topic('C++');
    x.post('take vitamin c daily');
    x.post('C++ is hard', { public_metrics: { like_count: 3 } });
    start();
    await collected(1);
    expect(source.posts()).toMatchObject([{ text: 'C++ is hard', likes: 3 }]);
  });

  test('excludes that do not fit the query still apply', async () => {
    await source.topic('Azure', { exclude: ['last', ...numbered(60, 'filler'), 'final', 'C++'] });
    for (const text of ['Azure last', 'Azure final', 'Azure C++', 'Azure C']) x.post(text);
    start();
    await collected(1);
    expect(source.texts()).toEqual(['Azure C']);
  });
});

test('the check proves the key and buys nothing', async () => {
  postMany(20);
  await expect(checkSource('x', readSettings(env()))).resolves.toMatch(/accepts the credentials/);
  await expect(checkSource('x', readSettings(env({ X_BEARER_TOKEN: 'wrong' })))).rejects.toThrow(
    /401.*X_BEARER_TOKEN/,
  );
  expect(x.billed).toBe(0);
});
