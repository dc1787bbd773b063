import { spawnSync } from 'node:child_process';
import { mkdtemp, realpath, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startPostgres, startRedis } from '@undertone/cli';
import { createLog, type Running } from '@undertone/core';

export const testLog = createLog('test', {
  logLevel: process.env.TEST_LOG ? 'debug' : 'silent',
  logFormat: 'pretty',
});

/**
 * Provides Postgres and Redis to this process and its children, as TEST_DATABASE_URL and TEST_REDIS_URL:
 * the URLs if given, else containers where a Docker engine answers, else what `npm start` would use.
 */
export async function startServers(): Promise<Running> {
  const { DATABASE_URL, REDIS_URL } = process.env;
  const folder = await mkdtemp(join(tmpdir(), 'undertone-servers-'));
  const docker =
    !(DATABASE_URL && REDIS_URL) && spawnSync('docker', ['info'], { timeout: 10_000 }).status === 0;
  const postgres = DATABASE_URL
    ? undefined
    : await (docker ? postgresContainer() : startPostgres(folder, testLog));
  const redis = REDIS_URL ? undefined : await (docker ? redisContainer() : startRedis(folder, testLog));
  process.env.TEST_DATABASE_URL = postgres?.url ?? DATABASE_URL;
  process.env.TEST_REDIS_URL = redis?.url ?? REDIS_URL ?? '';
  return {
    async stop() {
      await Promise.all([postgres?.stop(), redis?.stop()]);
      await removeDataDir(folder);
    },
  };
}

/** Also removes a Postgres folder that had to be put elsewhere. */
export async function removeDataDir(folder: string): Promise<void> {
  const postgres = await realpath(join(folder, 'postgres')).catch(() => folder);
  for (const path of [postgres, folder]) await rm(path, { recursive: true, force: true });
}

async function postgresContainer(): Promise<Running & { url: string }> {
  const { GenericContainer, Wait } = await import('testcontainers');
  const container = await new GenericContainer('postgres:17')
    .withEnvironment({ POSTGRES_PASSWORD: 'test' })
    .withCommand(['-c', 'max_connections=300'])
    .withExposedPorts(5432)
    .withWaitStrategy(Wait.forSuccessfulCommand('pg_isready -h 127.0.0.1'))
    .start();
  const url = `postgres://postgres:test@${container.getHost()}:${container.getMappedPort(5432)}/postgres`;
  return { url, stop: async () => void (await container.stop()) };
}

async function redisContainer(): Promise<Running & { url: string }> {
  const { GenericContainer } = await import('testcontainers');
  const container = await new GenericContainer('redis:8').withExposedPorts(6379).start();
  const url = `redis://${container.getHost()}:${container.getMappedPort(6379)}`;
  return { url, stop: async () => void (await container.stop()) };
}
