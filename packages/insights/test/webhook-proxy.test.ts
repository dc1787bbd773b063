import { readSettings } from '@undertone/core';
import { startHttpProxy } from '@undertone/testing/http-proxy';
import { expect, onTestFinished, test } from 'vitest';
import { sendTestMessage, webhookOf } from '../src/webhook/send.js';
import { startReceiver } from './receiver.js';

test('the webhook is called through the proxy, unless NO_PROXY names its host', async () => {
  const [{ url, received }, proxy] = await Promise.all([startReceiver(), startHttpProxy()]);
  onTestFinished(() => proxy.stop());
  const send = (env: Record<string, string>) => {
    const settings = readSettings({ ALERT_WEBHOOK_URL: url, HTTP_PROXY: proxy.url, ...env });
    return sendTestMessage(webhookOf(settings)!, undefined, new AbortController().signal);
  };

  await send({ NO_PROXY: '127.0.0.1' });
  expect([received.length, proxy.asked]).toEqual([1, []]);
  await send({});
  expect([received.length, proxy.asked]).toEqual([2, [new URL(url).host]]);
  expect(
    await send({ ALERT_WEBHOOK_URL: url.replace('http', 'https'), HTTP_PROXY: proxy.address }),
  ).toMatchObject({
    delivered: false,
    problem: expect.stringContaining('PROXY_FAILED'),
  });
});
