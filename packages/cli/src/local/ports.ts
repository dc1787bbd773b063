import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';

/** Checks that a port can be listened on, and returns it. For 0 it finds a free one. */
export async function freePort(port = 0, host = '127.0.0.1'): Promise<number> {
  const server = createServer().listen(port, host);
  await once(server, 'listening');
  const found = (server.address() as AddressInfo).port;
  await once(server.close(), 'close');
  return found;
}
