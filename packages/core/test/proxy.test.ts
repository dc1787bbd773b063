import { once } from 'node:events';
import { get } from 'node:https';
import { startHttpProxy } from '@undertone/testing/http-proxy';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { normalizeProxyVariables, proxyAgent, proxySettings, UserError } from '../src/index.js';

test('a password may hold any character, escaped or not', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme' }), fc.boolean(), (password, escaped) => {
      fc.pre(escaped || !/%[\da-f]{2}/i.test(password));
      const variables = {
        https_proxy: `http://me:${escaped ? encodeURIComponent(password) : password}@proxy:3128`,
      };
      normalizeProxyVariables(variables);
      const url = new URL(proxySettings(variables).https!);
      expect([url.host, url.username, decodeURIComponent(url.password)]).toEqual([
        'proxy:3128',
        'me',
        password,
      ]);
    }),
  );
});

test('a proxy that cannot be read is an error, which does not repeat it; SOCKS is left to other programs', () => {
  expect(() => proxySettings({ HTTP_PROXY: 'http://me:s3cr3t@proxy:port' })).toThrow(
    new UserError('HTTP_PROXY must be like http://host:3128 or http://user:password@host:3128'),
  );
  expect(proxySettings({ ALL_PROXY: 'socks5://proxy:1080' }).https).toBeUndefined();
});

test('a proxy that is silent, or away, is named', async () => {
  const proxy = await startHttpProxy();
  onTestFinished(() => proxy.stop());
  proxy.silent = true;
  async function failure(HTTPS_PROXY: string) {
    const url = new URL('https://127.0.0.1:1');
    const agent = Object.assign(proxyAgent(url, proxySettings({ HTTPS_PROXY }))!, { tunnelMs: 500 });
    return String(await once(get(url, { agent }), 'error'));
  }
  expect(await failure(proxy.url)).toMatch(/The proxy 127.0.0.1:\d+ .*did not answer.*HTTPS_PROXY/);
  expect(await failure('127.0.0.1:1')).toMatch(/The proxy 127.0.0.1:1 .*ECONNREFUSED/);
});
