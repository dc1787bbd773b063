import { addScored, ApiClient, rollupErrors, startStack, tablesHolding } from '@undertone/testing';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';

let stack, api;
beforeAll(async () => {
  stack = await startStack();
  api = new ApiClient(stack.url);
});
afterAll(() => stack.stop());

async function send(posts) {
  const answer = await api.post('/v1/posts', posts);
  await api.settled();
  return answer;
}
const texts = async (query) => (await api.get('/v1/posts', query)).items.map((post) => post.text).sort();

test('a post comes back with its score and its place in the hub', async () => {
  const post = {
    source: 'bluesky',
    id: 'at://did:plc:abc/app.bsky.feed.post/1?#%',
    text: 'I love Azure 😀\n"so" much',
    author: 'someone',
    url: 'https://example.com/1',
    createdAt: '2026-01-02T03:04:05.678Z',
  };
  expect(await api.call('POST', '/v1/posts', post)).toMatchObject({
    status: 202,
    body: { accepted: 1, ids: [post.id] },
  });
  await api.settled();
  const stored = await api.get(`/v1/posts/bluesky/${encodeURIComponent(post.id)}`);
  expect(stored).toEqual({
    ...post,
    rating: null,
    likes: null,
    corrected: false,
    provisional: false,
    ...{
      language: 'en',
      topics: ['Azure'],
      sentiment: 'positive',
      aspects: [],
      reason: null,
      scorer: 'builtin',
    },
    score: expect.closeTo(stored.confidence.positive + stored.confidence.neutral / 2, 3),
    confidence: { positive: expect.any(Number), neutral: expect.any(Number), negative: expect.any(Number) },
    model: expect.any(String),
    scoredAt: expect.stringMatching(/Z$/),
    event: {
      partition: expect.stringMatching(/^\d$/),
      offset: '0',
      sequenceNumber: 0,
      enqueuedAt: expect.stringMatching(/Z$/),
    },
  });
});

test('with no id the same text is two posts; with one, the last text wins', async () => {
  await send(['same', 'same'].map((text) => ({ text, source: 'ids' })));
  await send(['first', 'second', 'third'].map((text) => ({ text, source: 'ids', id: 'a' })));
  await send('{"source": "ids", "id": 1380242611781386245, "text": "big"}');
  expect(await texts({ source: 'ids' })).toEqual(['big', 'same', 'same', 'third']);
  expect((await api.get('/v1/posts/ids/1380242611781386245')).text).toBe('big');
});

test('a post in a language that cannot be scored is kept, with the reason', async () => {
  await send({ source: 'odd', id: '1', text: 'Mholo, unjani namhlanje', language: 'xh' });
  expect(await api.get('/v1/posts/odd/1')).toMatchObject({
    sentiment: 'unscored',
    score: null,
    confidence: null,
    reason: expect.any(String),
  });
});

test.each([
  [
    'POST',
    '/v1/posts',
    [{ text: 'fine', source: 'refused' }, { text: ' ' }],
    400,
    /Item 1 .*text must not be empty/,
  ],
  ['POST', '/v1/posts', { txt: 'x' }, 400, /text is required/],
  ['POST', '/v1/posts', { text: 'x', createdAt: 'today' }, 400, /createdAt must be an ISO 8601/],
  ['POST', '/v1/posts', undefined, 400, /must be an object with a text/],
  ['POST', '/v1/posts', '{"text": ', 400, /not valid JSON/],
  ['POST', '/v1/posts', new Uint8Array([0xff]), 400, /UTF-8/],
  ['POST', '/v1/posts', Array(1001).fill({ text: 'x' }), 400, /at most 1000/],
  ['POST', '/v1/posts?source=x', { text: 'x' }, 400, /Unknown parameter "source"/],
  ['GET', '/v1/posts?sentimant=negative', undefined, 400, /Unknown parameter "sentimant".*sentiment/],
  ['POST', '/v1/rescore', { dryrun: true }, 400, /^Unknown parameter "dryrun"/],
  ['GET', '/v1/status?x=1', undefined, 400, /Unknown parameter "x"/],
  ['GET', '/v1/posts?sentiment=angry', undefined, 400, /^sentiment must be one of positive/],
  ['GET', '/v1/posts?limit=1001', undefined, 400, /^limit must be a whole number from 1 to 1000/],
  ['GET', '/v1/posts?cursor=abc', undefined, 400, /^cursor must be/],
  ['GET', '/v1/posts?topic=a&topic=b', undefined, 400, /^topic must be given once/],
  ['GET', '/v1/summary?from=2026-02-01&to=2026-01-01', undefined, 400, /from must not be later/],
  ['GET', '/v1/timeseries?timezone=Mars/Base', undefined, 400, /^timezone must be/],
  ['GET', '/v1/timeseries?interval=minute&from=1970-01-01&to=2030-01-01', undefined, 400, /50000 buckets/],
  ['GET', '/v1/posts/%E0/1', undefined, 400, /Percent-encode.*%25/],
  ['GET', '/v1/posts/http/%00', undefined, 404, /no such post/],
  ['GET', '/v1/nothing', undefined, 404, /no route/],
  ['DELETE', '/v1/posts', undefined, 400, /source, an author/],
  ['DELETE', '/v1/posts?source=', undefined, 400, /source must not be empty/],
  ['PUT', '/v1/topics/a', { terms: ['ok', ' '] }, 400, /^terms\[1\] must not be empty/],
  ['GET', '/v1/alerts?from=2026-01-02&to=2026-01-01', undefined, 400, /from must not be later than to/],
  ['GET', `/v1/posts/http/${'x'.repeat(9000)}`, undefined, 414, /at most 512 characters/],
  ['PUT', '/v1/topics/a', { term: ['typo'] }, 400, /terms, exclude and languages/],
  ['POST', '/v1/imports?dayFirst=maybe', 'text\nx', 400, /^dayFirst must be true or false/],
  [
    'POST',
    '/v1/imports',
    Buffer.concat([Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'), Buffer.alloc(3_000_000)]),
    415,
    /CSV/,
  ],
])('bad request %#, %s %s, gets a problem document', async (method, path, body, status, detail) => {
  const answer = await api.call(method, path, body);
  expect(answer.headers.get('content-type')).toMatch(/^application\/problem\+json/);
  expect(answer).toMatchObject({
    status,
    body: { status, title: expect.any(String), detail: expect.stringMatching(detail) },
  });
});

test('one bad item lets none of its request in', async () => {
  await api.call('POST', '/v1/posts', [{ text: 'fine', source: 'refused' }, {}]);
  await api.settled();
  expect(await texts({ source: 'refused' })).toEqual([]);
});

test('pages neither drop nor repeat posts that share a time', async () => {
  const ids = Array.from({ length: 120 }, (_, n) => String(n));
  await addScored(
    stack.db,
    ids.map((id) => ({ id, source: 'paged', createdAt: `2026-01-0${1 + (id % 2)}T00:00:00.001Z` })),
  );
  const pages = [await api.get('/v1/posts', { source: 'paged', limit: '40' })];
  while (pages.at(-1).next !== null)
    pages.push(await api.get('/v1/posts', { source: 'paged', limit: '40', cursor: pages.at(-1).next }));
  const posts = pages.flatMap((page) => page.items);
  expect(pages).toHaveLength(3);
  expect(posts.map((post) => post.id).sort()).toEqual(ids.sort());
  expect(posts.map((post) => post.createdAt)).toEqual(
    posts
      .map((post) => post.createdAt)
      .sort()
      .reverse(),
  );
});

describe('search', () => {
  const [slow, order, japanese, chinese, russian, emoji] = [
    "The #Portal isn't slow",
    'slow portal',
    '今日はAzureが遅いです',
    '这个服务很慢',
    'Очень МЕДЛЕННО',
    'on fire 🔥🔥',
  ];
  beforeAll(() =>
    addScored(
      stack.db,
      [slow, order, japanese, chinese, russian, emoji].map((text) => ({ text, source: 'search' })),
    ),
  );

  test.each([
    ['portal SLOW', [slow, order]],
    ['"slow portal"', [order]],
    ['portal -"slow portal"', [slow]],
    ['isn’t', [slow]],
    ['port', []],
    ['遅い', [japanese]],
    ['azure', [japanese]],
    ['服务', [chinese]],
    ['务服', []],
    ['медленно', [russian]],
    ['🔥', [emoji]],
    ['-slow -慢 -遅 -fire', [russian]],
    ["'); \\ & | ! :* \0", []],
  ])('%s', async (q, found) => expect(await texts({ source: 'search', q })).toEqual(found.sort()));
});

test('a deleted post stays deleted, while a deleted source can be sent afresh', async () => {
  const posts = ['one', 'two'].map((id) => ({ source: 'deleted', id, text: `Awful xyzzy${id}` }));
  await send(posts);
  expect((await api.call('DELETE', '/v1/posts/deleted/one')).status).toBe(204);
  expect((await api.call('DELETE', '/v1/posts?source=deleted')).body).toEqual({ deleted: 1 });
  expect(await tablesHolding(stack.db, 'xyzzy')).toEqual([]);
  await send(posts);
  expect(await texts({ source: 'deleted' })).toEqual(['Awful xyzzytwo']);
  expect(await rollupErrors(stack.db)).toEqual([]);
});

test('a topic tags what arrives from then on', async () => {
  await send({ source: 'topics', text: 'C++ before' });
  const topic = {
    name: 'C/C++',
    terms: ['C++'],
    exclude: ['jobs'],
    languages: ['en'],
    excludeAuthors: [],
    notify: 'alerts',
    feeds: [],
    apps: [],
  };
  expect((await api.call('PUT', '/v1/topics/C%2FC++', { ...topic, languages: ['EN-us'] })).body).toEqual(
    topic,
  );
  await send(['C++ after', 'C++ jobs'].map((text) => ({ source: 'topics', text })));
  expect(await texts({ topic: 'C/C++' })).toEqual(['C++ after']);
  expect((await api.call('DELETE', '/v1/topics/C%2FC++')).status).toBe(204);
  expect((await api.get('/v1/topics')).items.map(({ name }) => name)).toEqual(['Azure']);
});

test.each(['csv', 'ndjson'])('a %s export imports back as the same posts', async (format) => {
  const source = `export-${format}`;
  const fields = ({ items }) =>
    items
      .map(({ id, text, author, createdAt }) => ({ id, text, author, createdAt }))
      .sort((a, b) => a.id.localeCompare(b.id));
  await send([
    { source, id: '1380242611781386245', text: '=cmd|"/c calc"!A1', author: '@me' },
    ...Array.from({ length: 600 }, (_, n) => ({ source, text: `Line one,\r\n"line" ${n} &amp; é` })),
  ]);
  const before = fields(await api.get('/v1/posts', { source, limit: '1000' }));
  const file = Buffer.from(
    await (await fetch(`${api.url}/v1/export?source=${source}&format=${format}`)).arrayBuffer(),
  );
  await api.call('DELETE', `/v1/posts?source=${source}`);

  for (let times = 0; times < 2; times++)
    expect(await api.post('/v1/imports', file)).toMatchObject({ accepted: 601, sources: [source] });
  await api.settled();
  expect(fields(await api.get('/v1/posts', { source, limit: '1000' }))).toEqual(before);
});

test('an import does not count as accepted what the consumer would refuse', async () => {
  await send({ source: 'edited-export', text: 'A post' });
  const post = JSON.parse(await api.get('/v1/export', { source: 'edited-export', format: 'ndjson' }));
  const lines = [post, { ...post, id: 'blank topic', topics: [''] }].map((line) => JSON.stringify(line));
  expect(await api.post('/v1/imports', lines.join('\n'))).toMatchObject({
    accepted: 1,
    problems: [{ row: 2, message: 'topics must not be empty' }],
  });
});

test('a file may have any content type, but not be in a form', async () => {
  const upload = async (type) => {
    const request = { method: 'POST', headers: { 'content-type': type }, body: 'text\nFine\n' };
    return (await fetch(`${stack.url}/v1/imports?source=labelled`, request)).status;
  };
  for (const type of ['csv', '', 'application/json']) expect(await upload(type)).toBe(202);
  expect(await upload('multipart/form-data; boundary=x')).toBe(415);
});

test('OpenAPI describes the routes', async () => {
  const { paths } = await api.get('/openapi.json');
  expect(paths['/v1/posts'].get.parameters.map(({ name }) => name)).toEqual(
    expect.arrayContaining(['topic', 'q', 'from', 'cursor']),
  );
  expect(
    paths['/v1/posts/{source}/{id}'].get.responses[200].content['application/json'].schema.required,
  ).toContain('event');
  expect(paths['/v1/summary'].get.responses[200].content['application/json'].schema.properties.total).toEqual(
    { type: 'integer' },
  );
  expect((await api.call('GET', '/docs')).status).toBe(200);
});

test.each(['json', 'application/', ';', ''])('a post is taken under the content type "%s"', async (type) => {
  const request = { method: 'POST', headers: { 'content-type': type }, body: '{"id":"typed","text":"Fine"}' };
  expect(await (await fetch(`${stack.url}/v1/posts`, request)).json()).toEqual({
    accepted: 1,
    ids: ['typed'],
  });
});

test('spaces around the name of a topic do not count', async () => {
  expect((await api.call('PUT', '/v1/topics/%20Padded%20', {})).body).toMatchObject({ name: 'Padded' });
  await fetch(`${stack.url}/v1/imports?topic=Padded%20`, { method: 'POST', body: 'Imported' });
  await send({ text: 'Padded post' });
  expect(await texts({ topic: ' Padded' })).toEqual(['Imported', 'Padded post']);
  expect((await api.call('DELETE', '/v1/topics/Padded%20')).status).toBe(204);
});

test('a time series that one odd date stretches too far says so', async () => {
  const dates = ['0001-01-01T00:00:00Z', '2026-01-01T00:00:00Z'];
  await send(dates.map((createdAt) => ({ source: 'stretched', text: 'Fine', createdAt })));
  const { status, body } = await api.call('GET', '/v1/timeseries?source=stretched');
  expect([status, body.detail]).toEqual([
    400,
    expect.stringMatching(
      /^The matching posts run from 0001-01-01 to 2026-01-01.*Set from and to closer together$/,
    ),
  ]);
});

test('a term loses its quotes, and other search syntax is refused', async () => {
  const saved = await api.call('PUT', '/v1/topics/Syntax', { terms: ['"Azure DevOps"', 'Azure DevOps'] });
  expect(saved.body.terms).toEqual(['Azure DevOps']);
  await api.call('DELETE', '/v1/topics/Syntax');
  for (const [name, body] of [
    ['Syntax', { terms: ['Azure OR AWS'] }],
    ['Syntax', { exclude: ['job*'] }],
    ['Azure*', {}],
  ]) {
    const refused = await api.call('PUT', `/v1/topics/${name}`, body);
    expect(refused.status).toBe(400);
    expect(refused.body.detail).toContain('list the terms one by one');
  }
});
