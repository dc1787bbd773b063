import { readSettings } from '@undertone/core';
import { addWaiting, until } from '@undertone/testing';
import { startBlueskySearchStandIn } from '@undertone/testing/bluesky-search-stand-in';
import { type BlueskyStandIn, startBlueskyStandIn } from '@undertone/testing/bluesky-stand-in';
import { beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { open } from '../src/sources/bluesky/index.js';
import { storedCursor } from '../src/cursors.js';
import { checkSource } from '../src/index.js';
import { daysAgo, numbered, sourceHarness } from './harness.js';

let silenceMs: number;
const source = sourceHarness('bluesky', (settings) =>
  open(settings, { batchMs: 10, reconnectMs: 20, silenceMs }),
);
let sky: BlueskyStandIn;

beforeEach(async () => {
  silenceMs = 60_000;
  sky = await startBlueskyStandIn();
  await source.topic('Azure');
  return () => sky.stop();
});

async function start() {
  const before = sky.connections.length;
  const running = source.start({ BLUESKY_URL: sky.url });
  await until(() => sky.connections.length > before);
  return running;
}

/** Waits until everything sent so far has been handled. */
async function drained() {
  const { uri } = sky.commit('create', { text: 'Azure marker' }, { did: 'did:plc:marker' });
  await until(() => source.posts().some(({ id }) => id === uri));
  source.events = source.events.filter((event) => !('text' in event && event.text === 'Azure marker'));
}

const cursor = () => storedCursor<{ handledUs?: number }>(source.db, 'bluesky');

test('collects by text, tags and facets, and survives frames that make no sense', async () => {
  await start();
  for (const frame of ['not JSON', 'null', '{"did":5}']) sky.raw(frame);
  const { uri, timeUs } = sky.commit('create', { text: '今日はAzureが遅い', langs: ['ja'] }, { rkey: 'one' });
  sky.commit('create', { text: 'Lazurean' });
  sky.commit('create', { text: 'tagged', tags: ['azure'], langs: 'en', facets: [null] });
  sky.commit('create', { text: 'faceted', facets: [{ features: [{ tag: 'Azure' }] }] });
  sky.commit('create', { text: '', tags: ['azure'] });
  await drained();
  expect(source.posts().map(({ text, topics }) => [text, topics])).toEqual([
    ['今日はAzureが遅い', ['Azure']],
    ['tagged', ['Azure']],
    ['faceted', ['Azure']],
  ]);
  expect(source.posts()[0]).toMatchObject({
    id: uri,
    version: timeUs / 1000,
    author: 'did:plc:author',
    url: 'https://bsky.app/profile/did:plc:author/post/one',
    language: 'ja',
  });
});

test('believes neither a future createdAt nor a language that the text contradicts', async () => {
  await source.topic('Azure', { languages: ['en'] });
  await start();
  const english = 'The Azure portal has been very slow all morning and nobody can tell us what is happening';
  const german =
    'Das Azure Portal ist heute wieder furchtbar langsam und niemand kann uns sagen, woran es liegt';
  const { timeUs } = sky.commit('create', {
    text: english,
    langs: ['de'],
    createdAt: '2099-01-01T00:00:00Z',
  });
  sky.commit('create', { text: german, langs: ['en'] });
  sky.commit('create', { text: 'Azure!', langs: ['en-US'], createdAt: '2020-05-05T10:00:00+02:00' });
  await drained();
  expect(source.posts()).toMatchObject([
    { text: english, language: 'en' },
    { language: 'en', createdAt: '2020-05-05T08:00:00.000Z' },
  ]);
  expect(Date.parse(source.posts()[0]!.createdAt)).toBeLessThanOrEqual(timeUs / 1000);
});

test('passes on only the edits, deletions and removals that touch its posts, also after a restart', async () => {
  const first = await start();
  const { uri } = sky.commit('create', { text: 'Azure' }, { did: 'did:plc:ours', rkey: 'a' });
  sky.commit('create', { text: 'Azure' }, { did: 'did:plc:ours', rkey: 'b' });
  await drained();
  await first.stop();
  sky.forget();
  source.events = [];
  await start();

  sky.commit('delete', undefined, { did: 'did:plc:ours', rkey: 'other' });
  sky.commit('update', { text: 'Never ours' }, { did: 'did:plc:stranger' });
  sky.account('did:plc:our', 'deleted');
  for (const status of [undefined, 'desynchronized', 'throttled']) sky.account('did:plc:ours', status);
  sky.commit('update', { text: 'Off topic now' }, { did: 'did:plc:ours', rkey: 'b' });
  sky.commit('delete', undefined, { did: 'did:plc:ours', rkey: 'a' });
  sky.account('did:plc:ours', 'takendown');
  await drained();
  expect(source.events).toMatchObject([
    { type: 'post', text: 'Off topic now', topics: [] },
    { type: 'delete', id: uri },
    { type: 'delete', author: 'did:plc:ours' },
  ]);
});

test('knows a stored post that it no longer remembers publishing', async () => {
  const id = 'at://did:plc:author/app.bsky.feed.post/old';
  await addWaiting(source.db, [{ source: 'bluesky', id, text: 'Azure' }]);
  await start();
  sky.commit('delete', undefined, { rkey: 'old' });
  await drained();
  expect(source.events).toMatchObject([{ type: 'delete', id }]);
});

test('leaves no gap after a drop before any event, nor for an event that is out of order', async () => {
  await start();
  sky.dropConnections();
  const { timeUs } = sky.commit('create', { text: 'Azure one' });
  await until(() => source.texts().length === 1);
  sky.forget();
  sky.dropConnections();
  sky.commit('create', { text: 'Azure late' }, { timeUs: timeUs - 2_000_000 });
  await drained();
  expect(source.texts()).toEqual(['Azure one', 'Azure late']);
});

test('moves the cursor when nothing matches, but never into the future', async () => {
  const running = await start();
  const { timeUs } = sky.commit('create', { text: 'Nothing of interest' });
  sky.commit('create', { text: 'Nor this' }, { timeUs: Date.parse('2099-01-01') * 1000 });
  await until(async () => (await cursor().load())!.handledUs! >= timeUs - 1000);
  await running.stop();
  expect((await cursor().load())!.handledUs).toBeLessThanOrEqual(Date.now() * 1000);
});

test('reports a cursor that is older than the replay window', async () => {
  await cursor().save({ handledUs: Date.parse('2026-01-01T00:00:00Z') * 1000 });
  await start();
  await drained();
  await source.status('running', /from 2026-01-01T00:00:00.000Z to .* were missed/);
});

test('reconnects when the socket goes silent', async () => {
  silenceMs = 200;
  await start();
  sky.hold();
  sky.commit('create', { text: 'Azure unheard' });
  await until(() => source.texts().includes('Azure unheard'));
  expect(sky.connections.length).toBeGreaterThan(1);
});

test('says when only unreadable frames come, until one can be read', async () => {
  silenceMs = 200;
  await start();
  const noise = setInterval(() => sky.raw('{"$type":"message"}'), 10);
  onTestFinished(() => clearInterval(noise));
  await source.status('running', /only unreadable frames.*BLUESKY_URL/);
  expect(sky.connections.length).toBeGreaterThan(1);

  const posts = setInterval(() => sky.commit('create', { text: 'Readable' }), 10);
  onTestFinished(() => clearInterval(posts));
  await source.status('running', /^$/);
});

test('while the hub is down it holds its cursor, so a restart loses nothing', async () => {
  const first = await start();
  source.hubIsDown = true;
  const texts = numbered(2100, 'Azure');
  const [{ timeUs }] = texts.map((text) => sky.commit('create', { text })) as [{ timeUs: number }];
  await source.status('paused', /hub is not available/);
  await first.stop();
  expect((await cursor().load())!.handledUs ?? 0).toBeLessThan(timeUs);

  source.hubIsDown = false;
  await start();
  await drained();
  expect(source.texts()).toEqual(texts);
});

test('says why it cannot connect', async () => {
  source.start({ BLUESKY_URL: 'ws://127.0.0.1:1' });
  await source.status('paused', /ECONNREFUSED.*BLUESKY_URL/);
  const check = (url: string) => checkSource('bluesky', readSettings({ BLUESKY_URL: url }));
  await expect(check('ws://127.0.0.1:1')).rejects.toThrow(/BLUESKY_URL/);
  await expect(check(`${sky.url.replace('ws', 'http')}/subscribe`)).resolves.toMatch(
    /accepts the connection/,
  );
});

test.each([
  [{ external: { uri: 'https://news.example/1', title: 'Azure outage hits Europe', description: '' } }],
  [{ images: [{ alt: '' }, { alt: 'Azure portal showing error 500' }] }],
  [
    {
      record: { record: { uri: 'at://did:plc:other/app.bsky.feed.post/1' } },
      media: { alt: 'An Azure video' },
    },
  ],
])('finds a mention in %j, and keeps it out of the text', async (embed) => {
  source.start({ BLUESKY_URL: sky.url });
  await until(() => sky.connections.length > 0);
  sky.commit('create', {
    text: 'A quote',
    embed: { record: { uri: 'at://did:web:azure/app.bsky.feed.post/1' } },
  });
  sky.commit('create', { text: 'Not again', embed });
  await until(() => source.posts().length > 0);
  expect(source.posts()).toMatchObject([
    { text: 'Not again', topics: ['Azure'], extraText: expect.stringContaining('Azure') },
  ]);
});

describe('history', () => {
  async function startWithHistory(count: number, allowedRequests = 25) {
    const search = Object.assign(await startBlueskySearchStandIn(), { allowedRequests });
    onTestFinished(() => search.stop());
    // Three share each millisecond, so pages end among equals.
    const newest = daysAgo(1);
    numbered(count, 'Azure').forEach((text, n) =>
      search.post(text, { at: newest - Math.floor(n / 3) * 3_600_000, likeCount: n }),
    );
    search.post('Lazurean', { at: daysAgo(2) });
    search.post('Azure, for members', { at: daysAgo(2), labels: ['!no-unauthenticated'] });
    const env = { BLUESKY_URL: sky.url, BLUESKY_SEARCH_URL: search.url, BACKFILL_DAYS: '30' };
    return { search, env, loop: source.start(env) };
  }

  test('is read once, under the ids that the stream deletes by', async () => {
    const { search, env, loop } = await startWithHistory(250);
    await source.history('done');
    expect(source.posts().map(({ text, likes }) => [text, likes])).toEqual(
      numbered(250, 'Azure').map((text, n) => [text, n]),
    );
    await loop.stop();
    const asked = search.requests.length;
    source.start(env);
    await source.status('running');
    sky.commit('delete', undefined, { did: 'did:plc:writer0', rkey: 'post' });
    await until(() => source.deletions().length > 0);
    expect(source.deletions()).toMatchObject([{ id: source.posts()[0]!.id }]);
    expect(search.requests).toHaveLength(asked);
  });

  test('keeps what came before a refusal, and says how far it reaches', async () => {
    await startWithHistory(250, 1);
    const { since, reason } = await source.history('stopped');
    expect(reason).toMatch(/refused/);
    expect(source.posts()).toHaveLength(98);
    expect(since).toBe(source.posts().at(-1)!.createdAt);
    await source.status('running');
  });
});
