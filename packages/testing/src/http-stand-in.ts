import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type OutgoingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Running } from '@undertone/core';

/** A body that is a string is sent as an HTML page, as a proxy would, and a Buffer as it is. */
export type StandInReply = [status: number, body: unknown, headers?: OutgoingHttpHeaders];

export interface HttpStandIn extends Running {
  url: string;
  requests: { url: URL; headers: IncomingHttpHeaders; status: number }[];
  /** Sees each request first, and may hold it up or answer in its place. */
  intercept: (url: URL) => StandInReply | undefined | Promise<StandInReply | undefined>;
}

/** The loopback server under a source's stand-in. */
export async function startHttpStandIn(
  answer: (url: URL, headers: IncomingHttpHeaders) => StandInReply,
  host = '127.0.0.1',
): Promise<HttpStandIn> {
  const server = createServer((request, response) => {
    const url = new URL(request.url!, standIn.url);
    void Promise.resolve(standIn.intercept(url)).then((given) => {
      const [status, body, headers] = given ?? answer(url, request.headers);
      const raw = typeof body === 'string' || Buffer.isBuffer(body);
      standIn.requests.push({ url, headers: request.headers, status });
      response.writeHead(status, { 'content-type': raw ? 'text/html' : 'application/json', ...headers });
      response.end(raw ? body : JSON.stringify(body));
    });
  });
  await once(server.listen(0, host), 'listening');
  const standIn: HttpStandIn = {
    url: `http://${host}:${(server.address() as AddressInfo).port}`,
    requests: [],
    intercept: () => undefined,
    async stop() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
  return standIn;
}

export interface RateWindow {
  requests: number;
  ms: number;
}

/** Counts requests in fixed windows. What remains is below zero for one that is over the limit. */
export function windowCounter(): (limit: RateWindow) => { limit: number; remaining: number; endsAt: number } {
  let window = { used: 0, endsAt: 0 };
  return ({ requests, ms }) => {
    if (Date.now() >= window.endsAt) window = { used: 0, endsAt: Date.now() + ms };
    return { limit: requests, remaining: requests - ++window.used, endsAt: window.endsAt };
  };
}
