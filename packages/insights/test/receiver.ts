import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import type { Alert } from '@undertone/contract';
import { onTestFinished } from 'vitest';

type Body = { text: string; alert: Alert } & Record<string, unknown>;

/** A webhook on loopback, for the length of one test. */
export async function startReceiver(
  answer: (response: ServerResponse) => unknown = (response) => response.end(),
) {
  const received: ({ request: IncomingMessage } & Body)[] = [];
  const server = createServer(async (request, response) => {
    received.push({ request, ...((await json(request)) as Body) });
    answer(response);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const close = () => void server.close().closeAllConnections();
  onTestFinished(close);
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/secret-path`, received, close };
}
