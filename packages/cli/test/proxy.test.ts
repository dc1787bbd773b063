import { Readable } from 'node:stream';
import { startHttpProxy } from '@undertone/testing/http-proxy';
import { startHttpStandIn } from '@undertone/testing/http-stand-in';
import { expect, onTestFinished, test, vi } from 'vitest';
import { askApi } from '../src/api-client.js';

test('the command line reaches another machine through the proxy, and this one directly', async () => {
  const [api, proxy] = await Promise.all([startHttpStandIn(() => [200, { ok: true }]), startHttpProxy()]);
  onTestFinished(async () => {
    vi.unstubAllEnvs();
    await Promise.all([api.stop(), proxy.stop()]);
  });
  vi.stubEnv('HTTP_PROXY', proxy.url).stubEnv('NO_PROXY', 'elsewhere.invalid');

  expect(await askApi({ url: api.url }, '/v1/status')).toEqual({ ok: true });
  expect(proxy.asked).toEqual([]);
  // Only the proxy knows this name.
  const host = `undertone.invalid:${new URL(api.url).port}`;
  const upload = { body: Readable.from(['text\n', 'Hello\n']) };
  expect(await askApi({ url: `http://${host}` }, '/v1/imports', upload)).toEqual({ ok: true });
  expect(proxy.asked).toEqual([host]);
});
