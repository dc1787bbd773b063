import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from '@undertone/cli';
import type { Running } from '@undertone/core';
import { Redis } from 'ioredis';
import { until } from './until.js';

/** The major version of the `redis-server` on the PATH, or 0 if there is none. */
export function redisMajorVersion(): number {
  return Number(/v=(\d+)/.exec(String(spawnSync('redis-server', ['--version']).stdout))?.[1] ?? 0);
}

export const hasRedisServer = (): boolean => redisMajorVersion() >= 6;

export interface RedisServer extends Running {
  url: string;
  port: number;
}

/** A `redis-server` for one test alone, which may then reconfigure it. */
export async function startRedisServer(...flags: string[]): Promise<RedisServer> {
  const folder = await mkdtemp(join(tmpdir(), 'undertone-redis-'));
  const port = await freePort();
  const defaults = [
    '--port',
    `${port}`,
    '--bind',
    '127.0.0.1',
    '--save',
    '',
    '--repl-diskless-sync-delay',
    '0',
  ];
  const child = spawn('redis-server', [...defaults, ...flags], { cwd: folder });
  const exited = once(child, 'exit');
  let output = '';
  child.stdout.on('data', (text: Buffer) => (output += text.toString()));
  await until(() => output.includes('Ready to accept') || child.exitCode !== null);

  async function stop(): Promise<void> {
    child.kill('SIGKILL');
    await exited;
    await rm(folder, { recursive: true, force: true });
  }

  if (child.exitCode === null) return { url: `redis://127.0.0.1:${port}`, port, stop };
  await stop();
  throw new Error(`Redis did not start: ${output}`);
}

/** Sends one command on a connection of its own. */
export async function tellRedis(
  url: string,
  command: string,
  ...args: (string | number)[]
): Promise<unknown> {
  const redis = new Redis(url).on('error', () => undefined);
  return redis.call(command, ...args).finally(() => redis.disconnect());
}
