import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { gzipSync } from 'node:zlib';
import { parseRetryAfter, proxyAgent, proxySettings } from '@undertone/core';
import { expect, onTestFinished, test } from 'vitest';
import { Fetcher } from '../src/polling/fetcher.js';

async function serve(listener: RequestListener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

const fetcher = (more = {}) =>
  new Fetcher({ name: 'It', setting: 'ITS_URL', whenThrottled: 'wait', proxy: proxySettings({}), ...more });

test('unpacks a reply, and refuses one that unpacks to too much', async () => {
  const url = await serve((request, response) => {
    const body = request.url === '/large' ? Buffer.alloc(16 * 2 ** 20) : 'small';
    response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(body));
  });
  expect((await fetcher().get(url)).body.toString()).toBe('small');
  await expect(fetcher().get(`${url}/large`)).rejects.toThrow(/over 15 MB.*ITS_URL/);
});

test('a reply that breaks off is a failure', async () => {
  const url = await serve((_, response) => {
    response.writeHead(200, { 'content-length': 100 }).write('part', () => response.destroy());
  });
  await expect(fetcher().get(url)).rejects.toThrow(/did not answer/);
});

test('follows a few redirects, and keeps the token from other origins', async () => {
  const other = await serve((request, response) => response.end(request.headers.authorization ?? 'none'));
  const url = await serve((request, response) => {
    const location = { '/away': other, '/near': '/', '/circle': '/circle' }[request.url!];
    if (location) response.writeHead(302, { location });
    response.end(request.headers.authorization);
  });
  const get = async (path: string) => String((await fetcher({ token: 'key' }).get(url + path)).body);
  expect(await get('/near')).toBe('Bearer key');
  expect(await get('/away')).toBe('none');
  await expect(get('/circle')).rejects.toThrow(/redirects more than/);
});

test.each([
  [429, { 'retry-after': '120' }, 120],
  [
    403,
    { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': String(Math.floor(Date.now() / 1000) + 600) },
    600,
  ],
  [429, {}, 5],
])('after a %i with %j, asks nothing for a while', async (status, headers, seconds) => {
  let requests = 0;
  const url = await serve((_, response) => response.writeHead(status, headers).end(String(++requests)));
  const limited = fetcher();
  await expect(limited.get(url)).rejects.toThrow(/rate limit/);
  const { details } = await limited.get(url).catch((error) => error);
  expect((details.throttledUntil - Date.now()) / 1000).toBeCloseTo(seconds, -2);
  expect(requests).toBe(1);
});

test('background requests leave a third of the limit to live ones', async () => {
  const reset = new Date(Date.now() + 60_000).toISOString();
  const headers = { 'x-ratelimit-limit': 30, 'x-ratelimit-remaining': 9, 'x-ratelimit-reset': reset };
  const url = await serve((_, response) => response.writeHead(200, headers).end());
  const limited = fetcher();
  await limited.get(url);
  await expect(limited.get(url, { background: true })).rejects.toThrow(/rate limit/);
  expect((await limited.get(url)).status).toBe(200);
});

test('Retry-After is seconds or a date', () => {
  expect(['7', '', 'soon', '-1', undefined].map(parseRetryAfter)).toEqual([7000, ...Array(4)]);
  expect(parseRetryAfter(new Date(Date.now() + 3_600_000).toUTCString())).toBeGreaterThan(3_500_000);
});

test.each([
  ['https://a.example', '', true],
  ['https://a.example', 'b.example, A.example', false],
  ['wss://sub.a.example', '.a.example', false],
  ['https://extra.example', 'a.example', true],
  ['http://a.example:81', 'a.example:81', false],
  ['http://a.example', '*', false],
])('%s with NO_PROXY=%s uses the proxy: %s', (url, no_proxy, proxied) => {
  const settings = proxySettings({ HTTPS_PROXY: '127.0.0.1:1', no_proxy });
  expect(proxyAgent(new URL(url), settings) !== undefined).toBe(proxied);
});
