import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';

// Below the ports that the system lends to outgoing connections, which could take one before its server is up.
const [FIRST_PORT, END_PORT] = [15_000, 32_000];
const TRIES = 50;
const given = new Set<number>();

/** Checks that a port can be listened on, and returns it. For 0 it finds a free one, and never the same twice. */
export async function freePort(port = 0, host = '127.0.0.1'): Promise<number> {
  for (let tries = 1; ; tries++) {
    const candidate = port || unusedPort();
    try {
      const server = createServer().listen(candidate, host);
      await once(server, 'listening');
      await once(server.close(), 'close');
      return candidate;
    } catch (error) {
      if (port !== 0 || tries === TRIES) throw error;
    }
  }
}

function unusedPort(): number {
  const port = randomInt(FIRST_PORT, END_PORT);
  if (given.has(port)) return unusedPort();
  given.add(port);
  return port;
}
