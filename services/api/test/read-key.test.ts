import { readSettings } from '@undertone/core';
import { type Stack, startStack } from '@undertone/testing';
import { afterAll, beforeAll, expect, test } from 'vitest';

const [FULL, READ] = ['the-full-key', 'the-read-key'];
let stack: Stack;
beforeAll(async () => void (stack = await startStack(['hub', 'api'], { API_KEY: FULL, API_READ_KEY: READ })));
afterAll(() => stack.stop());

async function call(key: string, method: string, path: string, body?: unknown) {
  const headers = { authorization: `Bearer ${key}` };
  const response = await fetch(stack.url + path, { method, headers, body: JSON.stringify(body) });
  return { status: response.status, body: JSON.parse(await response.text()) };
}

test('the read key reads, and changes nothing', async () => {
  expect((await call(READ, 'GET', '/v1/posts')).status).toBe(200);
  expect((await call(READ, 'GET', '/v1/access')).body).toEqual({ readOnly: true });
  expect((await call(FULL, 'GET', '/v1/access')).body).toEqual({ readOnly: false });
  expect((await call('another', 'GET', '/v1/access')).status).toBe(401);
  for (const [method, path] of [
    ['POST', '/v1/posts'],
    ['PUT', '/v1/topics/Azure'],
    ['DELETE', '/v1/posts?source=http'],
  ] as const) {
    expect(await call(READ, method, path, {})).toMatchObject({
      status: 403,
      body: { detail: expect.stringContaining('API_KEY') },
    });
  }
});

test("a feed's address is hidden from the read key", async () => {
  const feeds = [{ url: 'https://feeds.example/private-path', everything: true }];
  await call(FULL, 'PUT', '/v1/topics/Azure', { feeds });
  expect((await call(FULL, 'GET', '/v1/topics')).body.items[0].feeds).toEqual(feeds);
  expect((await call(READ, 'GET', '/v1/topics')).body.items[0].feeds).toEqual([
    { url: '(hidden)', everything: true },
  ]);
});

test('a topic takes pasted addresses, and keeps them when they are left out', async () => {
  const apps = [
    'https://apps.apple.com/de/app/some-app/id123?l=en',
    { id: 456 },
    { id: '123', country: 'DE' },
  ];
  await call(FULL, 'PUT', '/v1/topics/Pasted', { apps, feeds: [{ url: 'forum.example/latest' }] });
  expect((await call(FULL, 'PUT', '/v1/topics/Pasted', {})).body).toMatchObject({
    feeds: [{ url: 'https://forum.example/latest' }],
    apps: [
      { id: '123', country: 'de' },
      { id: '456', country: 'us' },
    ],
  });
});

test.each([
  [{ feeds: [{ url: 'ftp://feeds.example/private-path' }] }, /http or https/],
  [{ apps: ['https://play.example/private-path'] }, /App Store link/],
  [{ apps: [{ id: '1', country: 'usa' }] }, /App Store link/],
])('%j is refused', async (topic, advice) => {
  const { status, body } = await call(FULL, 'PUT', '/v1/topics/Bad', topic);
  expect([status, body.detail]).toEqual([400, expect.stringMatching(advice)]);
  expect(JSON.stringify(body)).not.toContain('private-path');
});

test('a read key needs a full key that differs from it', () => {
  expect(() => readSettings({ API_READ_KEY: READ })).toThrow(/needs API_KEY/);
  expect(() => readSettings({ API_READ_KEY: READ, API_KEY: READ })).toThrow(/must differ/);
});
