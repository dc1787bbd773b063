import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import type { Running } from '@undertone/core';

export interface Proxy extends Running {
  port: number;
  /** Resets every open connection. */
  cut(): void;
  /** Leaves every open connection open, but passes nothing more along it. */
  freeze(): void;
  /** The bytes that the server has sent. */
  downstreamBytes(): number;
}

/** A TCP relay to a loopback port, for faults of the network. */
export async function startProxy(targetPort: () => number): Promise<Proxy> {
  const sockets = new Set<Socket>();
  let bytes = 0;
  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ port: targetPort(), host: '127.0.0.1', noDelay: true });
    upstream.on('data', (chunk) => (bytes += chunk.length));
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ] as const) {
      sockets.add(from);
      from
        .on('error', () => undefined)
        .on('close', () => {
          sockets.delete(from);
          to.destroy();
        });
      from.pipe(to);
    }
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');

  const cut = (): void => sockets.forEach((socket) => socket.destroy());
  return {
    port: (server.address() as AddressInfo).port,
    cut,
    freeze: () => sockets.forEach((socket) => socket.unpipe().resume()),
    downstreamBytes: () => bytes,
    async stop() {
      const closed = once(server.close(), 'close');
      cut();
      await closed;
    },
  };
}
