import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { type AddressInfo, connect } from 'node:net';
import { readSettings } from '@undertone/core';
import { startBlueskyStandIn } from '@undertone/testing/bluesky-stand-in';
import { startMastodonStandIn } from '@undertone/testing/mastodon-stand-in';
import { startXStandIn } from '@undertone/testing/x-stand-in';
import { expect, onTestFinished, test } from 'vitest';
import { checkSource } from '../src/index.js';

test.each([
  ['mastodon', 'MASTODON_URL', startMastodonStandIn],
  ['bluesky', 'BLUESKY_URL', startBlueskyStandIn],
  ['x', 'X_API_URL', startXStandIn],
] as const)('%s goes through HTTP_PROXY, unless NO_PROXY names its host', async (name, setting, start) => {
  const service = await start();
  onTestFinished(() => service.stop());
  const { host, port } = new URL(service.url);
  const asked: string[] = [];
  const proxy = createServer(({ url, headers }, response) => {
    const { host, pathname, search } = new URL(url!);
    asked.push(host);
    request({ host: '127.0.0.1', port, path: pathname + search, headers }, (reply) =>
      reply.pipe(response.writeHead(reply.statusCode!, reply.headers)),
    ).end();
  }).on('connect', ({ url }, client) => {
    asked.push(url!);
    const server = connect(Number(port), '127.0.0.1').on('error', () => client.destroy());
    client.on('error', () => server.destroy()).write('HTTP/1.1 200 OK\r\n\r\n');
    client.pipe(server).pipe(client);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => proxy.close().closeAllConnections());

  const env = {
    [setting]: service.url,
    X_BEARER_TOKEN: 'token' in service ? service.token : undefined,
    HTTP_PROXY: `http://127.0.0.1:${(proxy.address() as AddressInfo).port}`,
  };
  await checkSource(name, readSettings({ ...env, NO_PROXY: '127.0.0.1' }));
  expect(asked).toEqual([]);
  await checkSource(name, readSettings(env));
  expect(new Set(asked)).toEqual(new Set([host]));
});
