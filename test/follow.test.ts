import { readSettings } from '@undertone/core';
import { connectDatabase, enabledSources, migrate, seedSources, switchSources } from '@undertone/store';
import {
  ApiClient,
  applyReleasedMigrations,
  createTestDatabase,
  startStack,
  testLog,
  undertone,
  until,
} from '@undertone/testing';
import { startAppStoreStandIn } from '@undertone/testing/appstore-stand-in';
import { startBlueskySearchStandIn } from '@undertone/testing/bluesky-search-stand-in';
import { startBlueskyStandIn } from '@undertone/testing/bluesky-stand-in';
import { rss, startFeedStandIn } from '@undertone/testing/feed-stand-in';
import { startGitHubStandIn } from '@undertone/testing/github-stand-in';
import { startHackerNewsStandIn } from '@undertone/testing/hackernews-stand-in';
import { startMastodonStandIn } from '@undertone/testing/mastodon-stand-in';
import { startXStandIn } from '@undertone/testing/x-stand-in';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';

const daysAgo = (days) => Date.now() - days * 86_400_000;
const names = (items) => items.map(({ name }) => name);

describe('a new installation', () => {
  let outside;
  let stack, api, producer;
  beforeAll(async () => {
    outside = {
      sky: await startBlueskyStandIn(),
      search: await startBlueskySearchStandIn(),
      mastodon: await startMastodonStandIn(),
      news: await startHackerNewsStandIn(),
      site: await startFeedStandIn(),
      store: await startAppStoreStandIn(),
      github: await startGitHubStandIn(),
      x: await startXStandIn(),
    };
    const database = await createTestDatabase();
    const env = {
      SOURCES: undefined,
      TEST_INTERVAL_MS: '100',
      POLL_SECONDS: '0.5',
      ALLOW_PRIVATE_FEEDS: 'true',
      BLUESKY_URL: outside.sky.url,
      BLUESKY_SEARCH_URL: outside.search.url,
      MASTODON_URL: outside.mastodon.url,
      HACKERNEWS_URL: outside.news.url,
      APPSTORE_URL: outside.store.url,
      GITHUB_URL: outside.github.url,
      X_API_URL: outside.x.url,
      X_BEARER_TOKEN: outside.x.token,
    };
    stack = await startStack(['hub', 'consumer', 'worker', 'api'], env, database);
    api = new ApiClient(stack.url);
    // On a pool of its own, as small as in production.
    const { start } = await import('@undertone/producer');
    const db = connectDatabase(database.url, testLog);
    const running = await start({ settings: stack.settings, db, log: testLog });
    producer = { stop: () => running.stop().then(() => db.end()) };
  });
  afterAll(async () => {
    await producer.stop();
    await stack.stop();
    await Promise.all(Object.keys(outside).map((name) => outside[name].stop()));
  });

  const totals = async () =>
    Object.fromEntries((await api.get('/v1/sources')).items.map(({ source, total }) => [source, total]));
  const reach = (expected) => until(async () => (expect(await totals()).toEqual(expected), true));

  test('shows a sample week with one incident, and calls nobody', async () => {
    await until(async () => (await api.get('/v1/summary', { topic: 'Fernote' })).total === 530);
    const { items } = await api.get('/v1/changes');
    expect(new Set(items.map(({ topic }) => topic))).toEqual(new Set(['Fernote']));
    const { themes } = items.find(({ kind, direction }) => kind === 'mood' && direction === 'worse');
    expect(themes.map(({ label }) => label).join()).toMatch(/sync/i);
    expect(names((await api.get('/v1/topics')).items)).toEqual(['Azure', 'Fernote', 'Plumora', 'Quillet']);
    expect(
      Object.keys(outside).flatMap((name) => outside[name].requests ?? outside[name].connections),
    ).toEqual([]);
  });

  test('following a name ends the samples, and reads its past from the keyless sources', async () => {
    outside.news.post('Acme is great', { at: daysAgo(20) });
    outside.news.post('Acme roadrunner traps', { at: daysAgo(2) });
    outside.search.post('Acme is slow', { at: daysAgo(9), did: 'did:plc:a', rkey: 'twice' });
    outside.mastodon.post('Fine', 'Acme', { created_at: new Date(daysAgo(5)).toISOString() });
    const command = undertone(['follow', 'Acme'], { PORT: stack.env.PORT });
    expect(await command.exited).toBe(0);
    expect(command.output()).toMatch(/Following Acme[^]*Hacker News +running, history back to \d{4}/);
    outside.sky.commit('create', { text: 'Acme is slow' }, { did: 'did:plc:a', rkey: 'twice' });
    outside.sky.commit('create', { text: 'Acme, live' });

    await reach({ hackernews: 2, bluesky: 2, mastodon: 1 });
    expect(names((await api.get('/v1/topics')).items)).toEqual(['Acme']);
    const { sources, problems } = await api.status();
    expect(names(sources)).toEqual(['appstore', 'bluesky', 'feeds', 'hackernews', 'mastodon']);
    expect(problems).toEqual([]);
  });

  test('runs all sources at once', async () => {
    outside.github.post('Acme hangs', { at: daysAgo(3) });
    outside.x.post('Acme on X');
    outside.store.post('Lovely', { rating: 5 });
    outside.site.documents.set('/rss', rss([{ guid: '1', title: 'A roadrunner question' }]));
    const feeds = [{ url: `${outside.site.url}/rss`, everything: true }];
    await api.call('PUT', '/v1/topics/Acme', { feeds, apps: [outside.store.app] });
    for (const name of ['github', 'x']) {
      expect((await api.call('PUT', `/v1/sources/${name}`, { enabled: true })).body).toMatchObject({
        enabled: true,
      });
    }
    await reach({ hackernews: 2, bluesky: 2, mastodon: 1, github: 1, x: 1, appstore: 1, feeds: 1 });
    expect((await api.get('/v1/posts', { source: 'appstore' })).items).toMatchObject([
      { rating: 5, topics: ['Acme'] },
    ]);
  });

  test("a new exclude takes the tag off a source's post that only matched", async () => {
    await api.call('PUT', '/v1/topics/Acme?retag=true', { exclude: ['roadrunner'] });
    await api.retagged();
    const { items } = await api.get('/v1/posts', { topic: 'Acme', q: 'roadrunner' });
    expect(items).toMatchObject([{ source: 'feeds' }]);
  });

  test('a source that is switched off stops, and brings back nothing deleted when it is on again', async () => {
    await api.call('PUT', '/v1/sources/hackernews', { enabled: false });
    expect(names((await api.status()).sources)).not.toContain('hackernews');
    await until(
      async () =>
        (await stack.db.query(`select from source_statuses where name = 'hackernews'`)).rowCount === 0,
    );
    await api.call('DELETE', '/v1/posts?source=hackernews');
    outside.news.post('Acme, meanwhile', { at: daysAgo(25) });
    await api.call('PUT', '/v1/sources/hackernews', { enabled: true });
    await until(async () => (await totals()).hackernews);
    await api.settled();
    expect((await totals()).hackernews).toBe(1);
  });

  test.each([
    ['PUT', '/v1/sources/reddit', { enabled: true }, 404],
    ['PUT', '/v1/sources/feeds', { enabled: 'yes' }, 400],
    ['POST', '/v1/follow', { names: [' '] }, 400],
    ['POST', '/v1/follow', { names: ['https://blog.acme.example/feed'] }, 400],
    ['POST', '/v1/follow', { names: ['Acme OR Apex'] }, 400],
  ])('%s %s %j is a %i', async (method, path, body, status) =>
    expect((await api.call(method, path, body)).status).toBe(status),
  );
});

test('SOURCES applies when it changes, and otherwise leaves the switches alone', async () => {
  const { db, drop } = await createTestDatabase();
  onTestFinished(drop);
  const start = (SOURCES?) => seedSources(db, readSettings({ SOURCES })).then(() => enabledSources(db));
  expect(await start('bluesky')).toEqual(['bluesky']);
  await switchSources(db, ['github'], true);
  expect(await start('bluesky')).toEqual(['bluesky', 'github']);
  expect(await start()).toEqual(['bluesky', 'github']);
  expect(await start('none')).toEqual([]);
});

test('a released installation gets no sample week and no history, and Mastodon keeps its place', async () => {
  const mastodon = await startMastodonStandIn();
  onTestFinished(() => mastodon.stop());
  const [, read] = ['older', 'read', 'unread'].map((text) => mastodon.post(text, 'Azure'));
  const database = await createTestDatabase({ migrated: false });
  await applyReleasedMigrations(database.db);
  await database.db.query(`
    create table migrations as select generate_series(1, 4) as version;
    insert into topic_settings values ('[]');
    insert into topics values ('Azure', '{Azure}', '{}', '{}', true);
    insert into source_statuses values ('mastodon', 'running', null, null, now());
    insert into source_cursors
    values ('mastodon', '${new URL(mastodon.url).host}', '[{"tag": "azure", "newestId": "${read!.id}"}]')`);
  await migrate(database.db);
  expect((await database.db.query('select ends_at from sample_week')).rows).toEqual([{ ends_at: null }]);

  const env = { SOURCES: 'mastodon', MASTODON_URL: mastodon.url };
  const stack = await startStack(['hub', 'consumer', 'producer'], env, database);
  onTestFinished(() => stack.stop());
  const texts = async () => (await stack.db.query('select text from inbox')).rows.map(({ text }) => text);
  await until(async () => (await texts()).length > 0);
  expect(await texts()).toEqual(['unread #Azure']);
  expect(mastodon.requests.filter(({ url }) => !url.searchParams.has('min_id'))).toEqual([]);
});
