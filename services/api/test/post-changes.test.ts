import { nextVersion } from '@undertone/core';
import { connectHub } from '@undertone/hub';
import { startHeartbeat } from '@undertone/store';
import { addScored, ApiClient, rollupErrors, startStack, testLog, until } from '@undertone/testing';
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from 'vitest';

let stack, api, hub;
beforeAll(async () => {
  stack = await startStack();
  api = new ApiClient(stack.url);
  hub = connectHub(stack.settings.hub);
});
afterEach(async () => expect(await rollupErrors(stack.db)).toEqual([]));
afterAll(async () => {
  await hub.close();
  await stack.stop();
});

/** Sends events as a source or an import would, and waits until they are stored. */
async function publish(source, posts) {
  const defaults = { type: 'post', source, author: null, url: null, language: 'en' };
  const createdAt = '2026-01-01T00:00:00.000Z';
  await hub.publish(posts.map((post) => ({ ...defaults, createdAt, version: nextVersion(), ...post })));
  await api.settled();
}

async function changeTopic(method, name, body?) {
  const answer = await api.call(method, `/v1/topics/${name}?retag=true`, body);
  await api.retagged();
  return answer.body;
}

const ids = async (query) => (await api.get('/v1/posts', query)).items.map((post) => post.id).sort();
const patch = async (path, body) => (await api.call('PATCH', `/v1/posts/${path}`, body)).body;

describe('topics', () => {
  test('apply to stored posts only with retag, and given tags stay', async () => {
    await publish('retag', [
      { id: 'text', text: 'Quillo is slow' },
      { id: 'card', text: 'Not again', extraText: 'Quillo outage hits Europe' },
      { id: 'given', text: 'Five stars', topics: ['Quillo'] },
      { id: 'job', text: 'Quillo is hiring' },
      { id: 'german', text: 'Quillo ist langsam', language: 'de' },
      { id: 'detected', text: 'Quillo ist heute leider wieder sehr langsam', language: null },
    ]);
    await api.call('PUT', '/v1/topics/Quillo', {});
    await changeTopic('PUT', 'Other', {});
    expect(await ids({ topic: 'Quillo' })).toEqual(['given']);

    await changeTopic('PUT', 'Quillo', {});
    expect(await ids({ topic: 'Quillo' })).toEqual(['card', 'detected', 'german', 'given', 'job', 'text']);
    await changeTopic('PUT', 'Quillo', { exclude: ['hiring'], languages: ['en'] });
    expect(await ids({ topic: 'Quillo' })).toEqual(['card', 'detected', 'given', 'text']);
    expect(await api.get('/v1/summary', { topic: 'Quillo' })).toMatchObject({ total: 4 });
    expect((await api.get('/v1/posts', { q: 'outage' })).items).toMatchObject([{ text: 'Not again' }]);

    await changeTopic('DELETE', 'Quillo');
    expect(await ids({ topic: 'Quillo' })).toEqual(['given']);
  });

  test('mute an author, for given tags too, and keep that when a PUT leaves it out', async () => {
    await changeTopic('PUT', 'Inkpot', {});
    await publish('mute', [
      { id: 'bot', text: 'Inkpot deal', author: 'DealBot' },
      { id: 'given', text: 'A deal', author: 'dealbot', topics: ['Inkpot'] },
      { id: 'person', text: 'Inkpot is fine', author: 'ada' },
    ]);
    await changeTopic('PUT', 'Inkpot', { excludeAuthors: ['@dealBot'], notify: 'all' });
    expect(await changeTopic('PUT', 'Inkpot', {})).toMatchObject({
      excludeAuthors: ['@dealBot'],
      notify: 'all',
    });
    await publish('mute', [{ id: 'later', text: 'Inkpot sale', author: 'DealBot' }]);
    expect(await ids({ topic: 'Inkpot' })).toEqual(['person']);
    await changeTopic('PUT', 'Inkpot', { excludeAuthors: [] });
    expect(await ids({ topic: 'Inkpot' })).toEqual(['bot', 'given', 'later', 'person']);
  });

  test('can be previewed, which saves nothing and says what saving does', async () => {
    await changeTopic('PUT', 'Nib', {});
    const texts = {
      kept: 'Nib works',
      lost: 'Nib jobs',
      gained: 'Nibbler works',
      removed: 'Nibbler, the cat',
    };
    await publish(
      'preview',
      Object.entries(texts).map(([id, text]) => ({ id, text })),
    );
    await patch('preview/removed', { topics: [] });
    const topic = { terms: ['Nib', 'Nibbler'], exclude: ['jobs'] };
    expect(await api.post('/v1/topics/Nib/preview', topic)).toMatchObject({
      total: 2,
      gained: 1,
      lost: 1,
      complete: true,
      examples: { gained: [{ id: 'gained' }], lost: [{ id: 'lost' }] },
    });
    expect(await ids({ topic: 'Nib' })).toEqual(['kept', 'lost']);
    await changeTopic('PUT', 'Nib', topic);
    expect(await ids({ topic: 'Nib' })).toEqual(['gained', 'kept']);
  });
});

describe('a correction', () => {
  const text = 'I love Plume, it is wonderful';

  test('counts everywhere, and can be undone part by part', async () => {
    await publish('fix', [{ id: 'a', text, topics: ['Plume'] }]);
    const original = await api.get('/v1/posts/fix/a');
    await patch('fix/a', { sentiment: 'neutral' });
    expect(await patch('fix/a', { sentiment: 'negative', topics: ['Sarcasm'] })).toMatchObject({
      sentiment: 'negative',
      score: 0,
      confidence: { positive: 0, neutral: 0, negative: 1 },
      topics: ['Sarcasm'],
      corrected: true,
    });
    for (const query of [{ topic: 'Sarcasm' }, { source: 'fix', q: 'plume' }]) {
      expect(await api.get('/v1/summary', query)).toMatchObject({ total: 1, negative: 1, meanScore: 0 });
    }
    expect(await patch('fix/a', { sentiment: null })).toMatchObject({
      sentiment: 'positive',
      corrected: true,
    });
    expect(await patch('fix/a', { topics: null })).toEqual(original);
  });

  test('survives copies, re-tagging and re-scoring, and gives way to an edit', async () => {
    await publish('keep', [{ id: 'a', text }]);
    const corrected = await patch('keep/a', { sentiment: 'negative', topics: ['Mine'] });
    await publish('keep', [{ id: 'a', text, topics: ['File'] }]);
    await changeTopic('PUT', 'Plume', {});
    expect(await api.post('/v1/rescore?source=keep')).toEqual({ posts: 0, records: 0 });
    expect(await api.get('/v1/posts/keep/a')).toEqual(corrected);
    expect(await patch('keep/a', { topics: null })).toMatchObject({ topics: ['File', 'Plume'] });

    await publish('keep', [{ id: 'a', text: `${text}!` }]);
    expect(await api.get('/v1/posts/keep/a')).toMatchObject({ sentiment: 'positive', corrected: false });
  });

  test.each([
    ['fix/a', {}, 400, /sentiment, topics or both/],
    ['fix/a', { sentiment: 'unscored' }, 400, /sentiment must be one of/],
    ['fix/a', { text: 'Other' }, 400, /nothing else/],
    ['fix/missing', { sentiment: 'neutral' }, 404, /no such post/],
  ])('of %s with %j is refused', async (path, body, status, detail) => {
    expect(await patch(path, body)).toMatchObject({ status, detail: expect.stringMatching(detail) });
  });
});

test('ratings and likes reach both exports, and a copy refreshes them without a new score', async () => {
  const post = { source: 'stars', id: 'a', text: 'Great app' };
  await api.post('/v1/posts', { ...post, rating: 4.5, likes: 0 });
  await api.settled();
  const first = await api.get('/v1/posts/stars/a');
  await api.post('/v1/posts', { ...post, likes: 7 });
  await api.settled();
  const exported = JSON.parse(await api.get('/v1/export', { source: 'stars', format: 'ndjson' }));
  expect(exported).toEqual({ ...first, rating: 4.5, likes: 7 });
  expect(await api.get('/v1/export', { source: 'stars' })).toMatch(
    /scoredAt,rating,likes,corrected,provisional\r\n.*,4\.5,7,false,false\r\n$/,
  );
  for (const bad of [{ rating: 0 }, { rating: '5' }, { likes: -1 }, { likes: 1.5 }, { likes: 2 ** 31 }]) {
    const { body } = await api.call('POST', '/v1/posts', { ...post, ...bad });
    expect(body.detail).toMatch(/(rating|likes) must be a/);
  }
});

test('each order pages through all matching posts once, with those that lack its value last', async () => {
  const sentiments = ['positive', 'negative', 'neutral', 'mixed', 'unscored'] as const;
  const posts = Array.from({ length: 23 }, (_, n) => ({
    source: 'sorted',
    sentiment: sentiments[n % 5],
    likes: n % 4 === 0 ? undefined : n % 3,
    createdAt: `2026-01-0${1 + (n % 2)}T00:00:00Z`,
  }));
  await addScored(stack.db, posts);
  const keys = {
    negative: (post) => post.score ?? Infinity,
    positive: (post) => -(post.score ?? -Infinity),
    likes: (post) => -(post.likes ?? -Infinity),
  };
  for (const [sort, key] of Object.entries(keys)) {
    for (const filters of [{ source: 'sorted' }, { source: 'sorted', sentiment: 'mixed' }]) {
      const listed = [];
      let cursor;
      do {
        const page = await api.get('/v1/posts', { ...filters, sort, limit: 3, ...(cursor && { cursor }) });
        listed.push(...page.items);
        cursor = page.next;
      } while (cursor);
      expect(listed.map((post) => post.id).sort()).toEqual(await ids(filters));
      expect(listed.map(key)).toEqual(listed.map(key).sort((a, b) => (a < b ? -1 : Number(a > b))));
    }
  }
  const { next } = await api.get('/v1/posts', { sort: 'likes', limit: 1 });
  expect((await api.call('GET', `/v1/posts?cursor=${next}`)).body.detail).toMatch(/goes with sort=likes/);
});

test('OR takes either of the words or phrases beside it', async () => {
  const texts = ['app refund', 'app money back', 'shop refund', 'tea or coffee'];
  await addScored(
    stack.db,
    texts.map((text) => ({ source: 'or', id: text, text })),
  );
  const found = (q) => ids({ source: 'or', q });
  expect(await found('refund OR coffee')).toEqual(['app refund', 'shop refund', 'tea or coffee']);
  expect(await found('app refund OR "money back"')).toEqual(['app money back', 'app refund']);
  expect(await found('shop OR money OR tea -back')).toEqual(['shop refund', 'tea or coffee']);
  expect(await found('refund or coffee')).toEqual([]);
  expect(await found('tea OR')).toEqual(['tea or coffee']);
  expect(await found('! OR OR shop')).toEqual(['shop refund']);
});

describe('re-scoring', () => {
  test('replaces the matching results, but not in a dry run', async () => {
    const text = 'This is awful, I hate it';
    await addScored(
      stack.db,
      ['again', 'again', 'left'].map((source) => ({ source, text })),
    );
    expect(await api.post('/v1/rescore?source=again&dryRun=true')).toEqual({ posts: 2, records: 0 });
    expect(await api.post('/v1/rescore', { source: 'left', dryRun: true })).toEqual({ posts: 1, records: 0 });
    expect(await api.call('POST', '/v1/rescore?source=again')).toMatchObject({
      status: 202,
      body: { posts: 2 },
    });
    await until(async () => (await api.status()).rescoring === 0);
    expect(await api.get('/v1/summary', { source: 'again' })).toMatchObject({ total: 2, negative: 2 });
    expect(await api.get('/v1/summary', { source: 'left' })).toMatchObject({ neutral: 1 });
  });

  test('says the most that Azure could bill, waits outside `pending`, and can be called off', async () => {
    const azure = await startStack(['hub', 'api'], {
      AZURE_LANGUAGE_ENDPOINT: 'http://127.0.0.1:1',
      AZURE_LANGUAGE_KEY: 'key',
    });
    onTestFinished(() => azure.stop());
    const client = new ApiClient(azure.url);
    await addScored(azure.db, [
      { text: 'One record' },
      { text: '語'.repeat(1000) },
      { text: '🔥'.repeat(501) },
      { text: 'x'.repeat(30_000) },
    ]);
    expect(await client.post('/v1/rescore')).toEqual({ posts: 4, records: 1 + 1 + 2 + 6 });
    expect(await client.status()).toMatchObject({ pending: 0, rescoring: 4 });
    expect((await client.call('DELETE', '/v1/rescore')).body).toEqual({ cancelled: 4 });
    expect(await client.status()).toMatchObject({ rescoring: 0 });
  });

  test("goes by the workers' settings when only they have the key", async () => {
    const keyless = await startStack(['hub', 'api']);
    const heartbeat = startHeartbeat({ db: keyless.db, log: testLog }, 'worker', () => ({
      scorer: 'azure',
      billing: { spend: 'unsure', paysForDetection: true },
    }));
    onTestFinished(() => heartbeat.stop().then(keyless.stop));
    const client = new ApiClient(keyless.url);
    await addScored(keyless.db, [{ language: 'en' }, { language: null }]);
    await until(async () => (await client.status()).workers === 1);
    expect(await client.post('/v1/rescore')).toEqual({ posts: 2, records: 1 + 2 });
    expect((await keyless.db.query('select distinct spend from rescores')).rows).toEqual([
      { spend: 'unsure' },
    ]);

    await keyless.db.query('update azure_resource set monthly_records = 0');
    expect((await client.status()).scoring.reason).toMatch(/is unsure of stay provisional$/);
  });
});
