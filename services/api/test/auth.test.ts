import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { startStack } from '@undertone/testing';
import { afterAll, beforeAll, expect, test } from 'vitest';

let open, locked;
beforeAll(async () => {
  open = await startStack(['hub', 'api'], { ALLOWED_HOSTS: 'mood.example.com' });
  locked = await startStack(['hub', 'api'], { API_KEY: 'the-key' });
});
afterAll(() => Promise.all([open.stop(), locked.stop()]));

// Not fetch, which would tidy the path and set Host itself.
async function ask(stack, path, headers = {}, method = 'GET') {
  const sent = request({
    port: stack.env.PORT,
    host: '127.0.0.1',
    path,
    method,
    headers,
    agent: false,
  }).end();
  const [response] = await once(sent, 'response');
  sent.destroy();
  return response.on('error', () => {});
}

test('with a key, no route under /v1 or /metrics opens without it', async () => {
  const { paths } = await (await fetch(`${locked.url}/openapi.json`)).json();
  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => [path.replace(/[{}]/g, ''), method]),
  );
  const passed = [];
  for (const [path, method] of routes) {
    if ((await ask(locked, path, { authorization: 'Bearer wrong' }, method)).statusCode !== 401)
      passed.push(path);
  }
  expect(routes.length).toBeGreaterThan(20);
  expect(passed).toEqual(['/healthz', '/readyz']);
});

test.each([
  ['/v1/summary', { authorization: 'Bearer the-key', host: 'any.example.org' }, 200],
  ['/%76%31/summary', {}, 401],
  ['/v1/unknown', {}, 401],
  ['/v1/summary?key=the-key', {}, 401],
  ['/', {}, 200],
])('with a key, %s with %j gets %i', async (path, headers, status) => {
  expect((await ask(locked, path, headers)).statusCode).toBe(status);
});

test.each([
  [{}, 200],
  [{ host: 'localhost:3000', origin: 'http://localhost:3000' }, 200],
  [{ host: '[::1]:3000' }, 200],
  [{ host: 'api:3000' }, 200],
  [{ host: 'mood.example.com', origin: 'https://mood.example.com' }, 200],
  [{ host: 'rebound.example.org:3000', origin: 'http://rebound.example.org:3000' }, 403],
  [{ host: 'localhost.example.org' }, 403],
  [{ origin: 'https://example.org' }, 403],
  [{ host: 'localhost:3000', origin: 'http://localhost:8080' }, 403],
  [{ origin: 'null' }, 403],
])('without a key, %j gets %i, to read or write', async (headers, status) => {
  expect((await ask(open, '/v1/summary', headers)).statusCode).toBe(status);
  expect((await ask(open, '/v1/failures/retry', headers, 'POST')).statusCode).toBe(
    status === 200 ? 202 : status,
  );
});

test('pages carry a content security policy', async () => {
  for (const path of ['/', '/docs']) {
    expect((await ask(open, path)).headers['content-security-policy']).toMatch(
      /default-src '(none|self)'.*frame-ancestors 'none'/,
    );
  }
});

test.each([
  ['/v1/posts', 17 * 2 ** 20],
  ['/v1/imports', 2 ** 40],
])('%s refuses a huge body before it is sent', async (path, bytes) => {
  expect((await ask(open, path, { 'content-length': bytes }, 'POST')).statusCode).toBe(413);
});

test.each([
  ['text that is not encoded', 'GET /v1/posts?q=遅い HTTP/1.1', 400, /Percent-encode.*--data-urlencode/],
  ['a space in its URL', 'GET /v1/posts?q=too slow HTTP/1.1', 400, /Percent-encode/],
  ['huge headers', `GET / HTTP/1.1\r\nCookie: ${'x'.repeat(17_000)}`, 431, /16 KB.*cookies/],
  ['a broken header', 'GET / HTTP/1.1\r\nApi key: 1', 400, /Invalid header token.*headers/],
])('a request with %s gets a problem document', async (_, start, status, detail) => {
  const socket = connect(Number(open.env.PORT), '127.0.0.1');
  socket.write(`${start}\r\nHost: localhost\r\nConnection: close\r\n\r\n`);
  const [head, body] = (await text(socket)).split('\r\n\r\n');
  expect(head).toMatch(new RegExp(`^HTTP/1.1 ${status} .*content-type: application/problem\\+json`, 'is'));
  expect(JSON.parse(body!)).toMatchObject({ status, detail: expect.stringMatching(detail) });
});
