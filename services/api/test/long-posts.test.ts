import { once } from 'node:events';
import { get } from 'node:http';
import { latestCommit, listPosts, samplePosts, scoredSince } from '@undertone/store';
import { addScored, ApiClient, startStack, until } from '@undertone/testing';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';

const POSTS = 160;
// 96 KB each, and quick to index.
const TEXT = '…'.repeat(32_768);
const SENTIMENTS = ['positive', 'negative', 'unscored'];
const IDS = Array.from({ length: POSTS }, (_, n) => String(n)).sort();

let stack, api;
beforeAll(async () => {
  stack = await startStack(['api']);
  api = new ApiClient(stack.url);
  await addScored(
    stack.db,
    IDS.map((id, n) => ({ id, text: 'x', sentiment: SENTIMENTS[n % 3], likes: n % 2 ? n : undefined })),
  );
  await stack.db.query('update posts set text = $1', [TEXT]);
});
afterAll(() => stack.stop());

test('a list of long posts ends early, and says where to go on', async () => {
  const { items, next } = await api.get('/v1/posts', { limit: '1000' });
  expect(items).toHaveLength(43);
  expect(next).not.toBeNull();
});

test.each(['newest', 'negative', 'likes'])('pages sorted by %s give each post once', async (sort) => {
  const ids = [];
  let after;
  do {
    const { posts, next } = await listPosts(stack.db, {}, { limit: 1000, sort, after });
    expect(posts.length).toBeLessThanOrEqual(43);
    ids.push(...posts.map(({ id }) => id));
    after = next;
  } while (after);
  expect(ids.sort()).toEqual(IDS);
});

test('the stream reads them a few at a time, and misses none', async () => {
  const { position: head } = await latestCommit(stack.db);
  const ids = [];
  for (let at = { position: 0, ref: 0 }; at.position <= head;) {
    const { scored, next } = await scoredSince(stack.db, { sentiment: 'positive' }, at, head);
    expect(scored.length).toBeLessThanOrEqual(2);
    ids.push(...scored.map(({ post }) => post.id));
    at = next;
  }
  expect(ids.sort()).toEqual(IDS.filter((_, n) => n % 3 === 0));
});

test('unread downloads are limited, and one that ends makes room', async () => {
  async function open(path) {
    const request = get(stack.url + path, { agent: false });
    onTestFinished(() => void request.destroy());
    return (await once(request, 'response'))[0].on('error', () => {});
  }
  const unread = await Promise.all(Array.from({ length: 16 }, () => open('/v1/export')));
  expect(unread.map(({ statusCode }) => statusCode)).toEqual(Array(16).fill(200));

  for (const path of ['/v1/export', '/v1/posts?limit=1000']) {
    const { status, headers, body } = await api.call('GET', path);
    expect([status, headers.get('retry-after'), body.detail]).toEqual([
      429,
      '2',
      expect.stringMatching(/wait for one/),
    ]);
  }
  expect((await api.call('GET', '/v1/posts?limit=1')).status).toBe(200);

  unread[0].destroy();
  const { body } = await until(async () => {
    const answer = await api.call('GET', '/v1/export?format=ndjson');
    return answer.status === 200 && answer;
  });
  expect(body.trim().split('\n')).toHaveLength(POSTS);
});

test('a sample holds 2 MB at most', async () => {
  await addScored(stack.db, Array(400).fill({ source: 'sampled', text: TEXT.slice(0, 2000) }));
  const sample = await samplePosts(stack.db, { source: 'sampled' }, { size: 400, total: 400 });
  expect(sample).toHaveLength(Math.floor(2 ** 21 / 6000));
});
