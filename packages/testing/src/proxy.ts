import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import type { Running } from '@undertone/core';

export interface FreezeOptions {
  /** Closes the server's side, as a tunnel does that has lost it. Otherwise the server keeps its session and locks. */
  closeServerSide?: boolean;
}

export interface Proxy extends Running {
  port: number;
  /** `url`, with this proxy as its host and port. */
  reroute(url: string): string;
  /** Resets every open connection. */
  cut(): void;
  /** Silences every open connection for good: neither data nor a close passes along it. New connections work. */
  freeze(options?: FreezeOptions): void;
  /** Silences the next connection whose client sends `text`, before the server gets it. Resolves once that happens. */
  freezeOn(text: string | RegExp, options?: FreezeOptions): Promise<void>;
  /** Like `freeze`, but also silences each new connection, until the returned function is called. */
  blackHole(options?: FreezeOptions): () => void;
  /** The bytes that the server has sent. */
  downstreamBytes(): number;
}

interface Link {
  client: Socket;
  server: Socket;
  frozen: boolean;
}

/**
 * A TCP relay for faults of the network. `target` gives a loopback port or a URL. It is asked for each new
 * connection, so a test can point the proxy elsewhere while the old connections stay as they are.
 */
export async function startProxy(target: () => number | string): Promise<Proxy> {
  const links = new Set<Link>();
  const traps = new Set<(link: Link, sent: string) => void>();
  let hole: FreezeOptions | undefined;
  let bytes = 0;

  const listener = createServer({ noDelay: true }, (client) => {
    const server = connect({ ...addressOf(target()), noDelay: true });
    const link = { client, server, frozen: false };
    links.add(link);
    server.on('data', (chunk) => (bytes += chunk.length));
    client.on('data', (chunk: Buffer) => traps.forEach((trap) => trap(link, chunk.toString('latin1'))));
    for (const [from, to] of [
      [client, server],
      [server, client],
    ] as const) {
      from
        .on('data', (chunk) => {
          if (!link.frozen && !to.write(chunk)) from.pause();
        })
        .on('drain', () => to.resume())
        .on('error', () => undefined)
        .on('close', () => {
          if (!link.frozen) to.destroySoon();
          if (client.destroyed && server.destroyed) links.delete(link);
        });
    }
    if (hole) freezeLink(link, hole);
  }).listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const { port } = listener.address() as AddressInfo;

  const cut = (): void =>
    links.forEach(({ client, server }) => {
      client.destroy();
      server.destroy();
    });
  const freeze = (options?: FreezeOptions): void => links.forEach((link) => freezeLink(link, options));
  return {
    port,
    reroute: (url) => Object.assign(new URL(url), { host: `127.0.0.1:${port}` }).href,
    cut,
    freeze,
    freezeOn: (text, options) =>
      new Promise((resolve) => {
        traps.add(function trap(link, sent) {
          if (link.frozen || !(typeof text === 'string' ? sent.includes(text) : text.test(sent))) return;
          traps.delete(trap);
          freezeLink(link, options);
          resolve();
        });
      }),
    blackHole(options = {}) {
      hole = options;
      freeze(options);
      return () => (hole = undefined);
    },
    downstreamBytes: () => bytes,
    async stop() {
      const closed = once(listener.close(), 'close');
      cut();
      await closed;
    },
  };
}

function freezeLink(link: Link, { closeServerSide = false }: FreezeOptions = {}): void {
  link.frozen = true;
  link.client.resume();
  if (closeServerSide) link.server.destroy();
  else link.server.resume();
}

function addressOf(target: number | string): { host: string; port: number } {
  if (typeof target === 'number') return { host: '127.0.0.1', port: target };
  const { hostname, port, protocol } = new URL(target);
  return { host: hostname, port: Number(port || (protocol.startsWith('redis') ? 6379 : 5432)) };
}
