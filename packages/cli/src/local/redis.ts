import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type Log, type Running, sleep, UserError } from '@undertone/core';
import { spawnServer, supervise } from './child.js';
import { freePort } from './ports.js';

const OLDEST_MAJOR = 6;

/** Starts the `redis-server` on PATH, with nothing on disk. Undefined where there is none that BullMQ can use. */
export async function startRedis(
  dataDir: string,
  log: Log,
): Promise<(Running & { url: string }) | undefined> {
  const version = /v=(\d+)/.exec(String(spawnSync('redis-server', ['--version']).stdout));
  if (Number(version?.[1] ?? 0) < OLDEST_MAJOR) return undefined;

  const port = await freePort();
  const password = randomBytes(18).toString('hex');
  const config = join(dataDir, 'redis.conf');
  await writeFile(config, `bind 127.0.0.1\nport ${port}\nrequirepass ${password}\nsave ""\n`, {
    mode: 0o600,
  });

  let output = '';
  const server = await supervise(
    {
      name: 'queue (Redis)',
      launch: () =>
        spawnServer(
          ['redis-server', config],
          { cwd: dataDir },
          (text) => (output = (output + text).slice(-2000)),
        ),
      async ready(_, exited) {
        while (!output.includes('Ready to accept') && !exited.aborted) await sleep(10);
        exited.throwIfAborted();
      },
      startError: () => new UserError(`Redis did not start: ${output.trim().split('\n').at(-1)}`),
      stopSignal: 'SIGTERM',
    },
    log,
  );
  return { ...server, url: `redis://:${password}@127.0.0.1:${port}` };
}
