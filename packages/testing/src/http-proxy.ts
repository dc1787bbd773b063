import { once } from 'node:events';
import { createServer, type IncomingMessage, request } from 'node:http';
import { type AddressInfo, connect } from 'node:net';
import type { Duplex } from 'node:stream';
import type { Running } from '@undertone/core';

export interface HttpProxy extends Running {
  /** Host and port. */
  address: string;
  /** With the user and password that it wants. */
  url: string;
  /** The host and port of each request or tunnel that it let through. */
  asked: string[];
  /** Makes it leave every CONNECT unanswered. */
  silent: boolean;
}

export const PROXY_PASSWORD = 'pr0xy#p@ss%/word';

/** A proxy as offices have them, with a password. Whatever host is asked for, it goes to that port on loopback. */
export async function startHttpProxy(): Promise<HttpProxy> {
  const tunnels = new Set<Duplex>();
  const admits = ({ headers }: IncomingMessage): boolean =>
    headers['proxy-authorization'] === `Basic ${btoa(`user:${PROXY_PASSWORD}`)}`;

  const server = createServer((incoming, response) => {
    if (!admits(incoming)) return void response.writeHead(407).end();
    const { host, port, pathname, search } = new URL(incoming.url!);
    proxy.asked.push(host);
    const { method, headers } = incoming;
    const onward = request({ host: '127.0.0.1', port, method, path: pathname + search, headers }, (reply) =>
      reply.pipe(response.writeHead(reply.statusCode!, reply.headers)),
    );
    incoming.pipe(onward).on('error', () => response.destroy());
  }).on('connect', (incoming, client) => {
    tunnels.add(client.on('error', () => undefined));
    if (proxy.silent) return;
    if (!admits(incoming)) return void client.end('HTTP/1.1 407 Proxy Authentication Required\r\n\r\n');
    proxy.asked.push(incoming.url!);
    const onward = connect(Number(incoming.url!.split(':').at(-1)), '127.0.0.1').on('error', () =>
      client.destroy(),
    );
    client.on('close', () => onward.destroy()).write('HTTP/1.1 200 OK\r\n\r\n');
    client.pipe(onward).pipe(client);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const address = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  const proxy: HttpProxy = {
    address,
    url: `http://user:${PROXY_PASSWORD}@${address}`,
    asked: [],
    silent: false,
    async stop() {
      for (const tunnel of tunnels) tunnel.destroy();
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
  return proxy;
}
