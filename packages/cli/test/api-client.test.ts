import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Readable } from 'node:stream';
import { expect, onTestFinished, test, vi } from 'vitest';
import { callApi } from '../src/api-client.js';

test('an upload waits as long as the API lives, and no longer', async () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => vi.useRealTimers());
  const server = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const upload = callApi({ url }, '/v1/imports', { body: Readable.from(['text']) });
  const failed = expect(upload).rejects.toThrow(/Cannot reach Undertone.*stopped answering/);
  const [{ socket }] = await once(server, 'request');

  for (const lives of [true, false]) {
    vi.advanceTimersByTime(60_000);
    const [request, response] = await once(server, 'request');
    expect([request.url, socket.destroyed]).toEqual(['/healthz', false]);
    if (lives) await once(response.end(), 'finish');
    else response.destroy();
  }
  await failed;
});
