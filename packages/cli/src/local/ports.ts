import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { listenError, type Settings, UserError } from '@undertone/core';

// Below the ports that the system lends to outgoing connections, which could take one before its server is up.
const [FIRST_PORT, END_PORT] = [15_000, 32_000];
const TRIES = 50;
const given = new Set<number>();

/** The ports of the API and the local hub, as variables. Throws if one cannot be listened on. */
export async function choosePorts(settings: Settings, withHub: boolean): Promise<NodeJS.ProcessEnv> {
  const { api, localHub } = settings;
  if (withHub && api.port !== 0 && api.port === localHub.port)
    throw new UserError('HUB_PORT must differ from PORT');
  return {
    PORT: await portFor(api, { host: 'HOST', port: 'PORT' }),
    ...(withHub && { HUB_PORT: await portFor(localHub, { host: 'HUB_HOST', port: 'HUB_PORT' }) }),
  };
}

async function portFor(
  address: { host: string; port: number },
  names: { host: string; port: string },
): Promise<string> {
  return freePort(address.port, address.host).then(String, (error) => {
    throw listenError(error, address, names);
  });
}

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
