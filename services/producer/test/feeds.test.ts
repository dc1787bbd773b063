import { proxySettings } from '@undertone/core';
import { until } from '@undertone/testing';
import { type FeedStandIn, rss, startFeedStandIn } from '@undertone/testing/feed-stand-in';
import { beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { isPublicAddress } from '../src/polling/private-addresses.js';
import { FeedClient } from '../src/sources/feeds/client.js';
import { open } from '../src/sources/feeds/index.js';
import { sourceHarness } from './harness.js';

const source = sourceHarness('feeds', open);
let site: FeedStandIn;

beforeEach(async () => {
  site = await startFeedStandIn();
  return () => site.stop();
});

const start = (env = {}) => source.start({ ALLOW_PRIVATE_FEEDS: 'true', POLL_SECONDS: '0.05', ...env });
const subscribe = (...paths: string[]) =>
  source.topic('Acme', { feeds: paths.map((path) => ({ url: site.url + path })) });
const item = (guid: string, more = {}) => ({ guid, title: `Acme ${guid}`, ...more });

test('takes matching items once, asks conditionally, and follows an edit', async () => {
  const old = item('1', { pubDate: 'Mon, 06 Jan 2020 10:00:00 GMT', link: '/one' });
  site.documents.set('/rss', rss([old, { guid: 'other', title: 'Something else' }]));
  await subscribe('/rss');
  start();
  await until(() => site.requests.some(({ status }) => status === 304));
  site.documents.set('/rss', rss([item('2'), { ...old, description: '<p>Edited</p>' }]));
  await until(() => source.posts().length >= 3);
  const [first, second, edit] = source.posts();
  expect(first).toMatchObject({
    text: 'Acme 1',
    createdAt: '2020-01-06T10:00:00.000Z',
    url: `${site.url}/one`,
    history: true,
  });
  expect([second!.text, second!.undated, second!.history]).toEqual(['Acme 2', true, undefined]);
  expect(edit).toMatchObject({ id: first!.id, text: 'Acme 1\n\nEdited' });
  expect(source.posts()).toHaveLength(3);
});

test("does not pass on an item's link that is the feed's own address", async () => {
  const links = [`${site.url}/?key=secret`, `${site.url}/?key=secret#2`, `${site.url}/?p=3`];
  site.documents.set('/', rss(links.map((link, n) => item(String(n), { link }))));
  await subscribe('/?key=secret');
  start();
  await source.history('done');
  expect(source.posts().map(({ url }) => url)).toEqual([null, null, links[2]]);
});

test("does not pass on a link that would show the feed's folder", async () => {
  const links = ['one.html', './two', '/three'];
  site.documents.set('/secret/rss', rss(links.map((link, n) => item(String(n), { link }))));
  await subscribe('/secret/rss');
  start();
  await source.history('done');
  expect(source.posts().map(({ url }) => url)).toEqual([null, null, `${site.url}/three`]);
});

test('a feed that has never answered does not count as being read', async () => {
  await subscribe('/rss');
  start();
  expect((await source.history('stopped')).reason).toMatch(/Feed 1 of Acme .*404/);
  site.documents.set('/rss', rss([item('1')]));
  await source.history('done');
});

test('keeps its validators until the hub has the items', async () => {
  site.documents.set('/rss', rss([item('1')]));
  await subscribe('/rss');
  source.hubIsDown = true;
  const first = start();
  await source.status('paused');
  await first.stop();
  source.hubIsDown = false;
  start();
  await until(() => source.posts().length > 0);
});

test("finds a forum's feed, takes everything from it, and scores a reply without its thread's title", async () => {
  const link = (href: string) => `<link rel="alternate" type="application/rss+xml" href="${href}">`;
  site.documents.set('/', `<!doctype html><head>${link('/latest.rss')}${link('posts.rss')}</head>`);
  const post = (n: number, description: string) => ({
    title: 'All is broken',
    link: `https://f.example/t/all/7#post_${n}`,
    description,
  });
  site.documents.set('/posts.rss', rss([post(2, 'Works for me'), post(1, 'Help')]));
  await source.topic('Acme', { feeds: [{ url: site.url, everything: true }] });
  start();
  await source.history('done');
  expect(source.posts()).toMatchObject([
    { text: 'Works for me', extraText: 'All is broken', givenTopics: ['Acme'] },
    { text: 'All is broken\n\nHelp' },
  ]);
});

test('a feed that fails or hangs is named without its address, and stops no other', async () => {
  site.intercept = ({ pathname }) => (pathname === '/slow' ? new Promise(() => undefined) : undefined);
  site.documents.set('/rss', rss([item('1', { link: '#1' })]));
  site.documents.set('/page', '<html><body>Welcome</body></html>');
  await subscribe('/slow', '/private-path', '/page', '/rss?key=private-path');
  start();
  const status = await source.status(
    'running',
    /Feed 2 of Acme .*404.*Feed 3 of Acme is a web page with no feed/,
  );
  await until(() => source.posts().length > 0);
  expect(JSON.stringify([status, source.posts()])).not.toMatch(/private-path|127\.0/);
});

test('a feed that keeps failing beside a sound one is marked until it answers', async () => {
  site.documents.set('/rss', rss([item('1')]));
  await subscribe('/rss', '/gone');
  start();
  await source.status('running', /^A part of it keeps failing. Feed 2 of Acme .*404/);
  site.documents.set('/gone', rss([]));
  await until(async () => (await source.status('running')).reason === null);
});

test('a date in the future does not count as the start of the history', async () => {
  site.documents.set('/rss', rss([item('1', { pubDate: 'Thu, 01 Jan 2099 00:00:00 GMT' })]));
  await subscribe('/rss');
  start();
  expect((await source.history('done')).since).toBeNull();
});

test("an error page in place of a feed's file does not lead to another feed", async () => {
  site.documents.set('/acme.rss', '<link rel="alternate" type="application/rss+xml" href="/all">');
  site.documents.set('/all', rss([item('wrong')]));
  await subscribe('/acme.rss');
  start();
  await source.status('paused', /cannot be read/);
  site.documents.set('/acme.rss', rss([item('right')]));
  await until(() => source.posts().length > 0);
  expect(source.texts()).toEqual(['Acme right']);
});

test('warns when a feed overflows between polls', async () => {
  site.documents.set('/rss', rss([item('1'), item('2')]));
  await subscribe('/rss');
  start();
  await source.history('done');
  site.documents.set('/rss', rss([item('8'), item('9')]));
  await source.status('running', /replaced all its items/);
});

describe('private addresses', () => {
  test.each(['127.0.0.1', 'localhost', '2130706433', '[::ffff:127.0.0.1]'])('%s is refused', async (host) => {
    await source.topic('Acme', { feeds: [{ url: `${site.url.replace('127.0.0.1', host)}/rss` }] });
    start({ ALLOW_PRIVATE_FEEDS: undefined });
    await source.status('paused', /Feed 1 of Acme leads to a private address.*ALLOW_PRIVATE_FEEDS/);
    expect(site.requests).toEqual([]);
  });

  test.each(['a redirect', "a page's link"])('%s to one is refused', async (way) => {
    const inside = await startFeedStandIn('127.0.0.2');
    onTestFinished(() => inside.stop());
    const page = `<link rel="alternate" type="application/atom+xml" href="${inside.url}">`;
    site.intercept = () => (way === 'a redirect' ? [302, '', { location: inside.url }] : [200, page]);
    const client = new FeedClient('It', proxySettings({}), (address) => address === '127.0.0.1');
    await expect(client.find(site.url, {})).rejects.toThrow(/private address/);
    expect([site.requests.length, inside.requests.length]).toEqual([1, 0]);
  });

  test('a name is checked before it is handed to a proxy', async () => {
    const client = new FeedClient('It', proxySettings({ HTTP_PROXY: site.url }), isPublicAddress);
    await expect(client.find(site.url.replace('127.0.0.1', 'localhost'), {})).rejects.toThrow(
      /private address/,
    );
    expect(site.requests).toEqual([]);
  });

  test('the check knows every range', () => {
    const v4 = ['0.0.0.0', '10.1.2.3', '100.64.0.1', '169.254.1.1', '172.16.0.1', '192.168.0.1', '224.0.0.1'];
    const v6 = [
      '::',
      '::1',
      '::a01:203',
      '::ffff:10.1.2.3',
      '64:ff9b::a01:203',
      'fd00::1',
      'fe80::1',
      'ff02::1',
    ];
    expect([...v4, ...v6].filter(isPublicAddress)).toEqual([]);
    expect(['172.32.0.1', '2a00::1'].every(isPublicAddress)).toBe(true);
  });
});
