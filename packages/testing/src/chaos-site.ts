import { spawnSync } from 'node:child_process';
import { mkdtemp, rmdir } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startPostgres } from '@undertone/cli';
import type { Running } from '@undertone/core';
import { LocalRun } from './local-run.js';
import { type Proxy, startProxy } from './proxy.js';
import { type RedisServer, startRedisServer } from './redis-server.js';
import { testLog } from './servers.js';

const DISK_SIZE = '800m';

/** The stack of a chaos run, with what its faults need around it. */
export class ChaosSite {
  /** Set once the stack is behind the proxies. New connections to Redis go to `redisPrimary`. */
  proxies: { postgres: Proxy; redis: Proxy } | undefined;
  redisPrimary: RedisServer | undefined;
  private readonly servers: Running[] = [];

  private constructor(
    readonly run: LocalRun,
    /** The folder of a small disk that holds DATA_DIR, if one was asked for and could be mounted. */
    readonly disk: string | undefined,
  ) {}

  static async start(env: NodeJS.ProcessEnv, { smallDisk }: { smallDisk: boolean }): Promise<ChaosSite> {
    const disk = smallDisk ? await mountDisk() : undefined;
    try {
      return new ChaosSite(await LocalRun.start(env, disk), disk);
    } catch (error) {
      await unmountDisk(disk);
      throw error;
    }
  }

  /** Starts the stack again on the same data, but with Postgres and Redis as outside servers behind proxies. */
  async moveBehindProxies(): Promise<void> {
    if (this.proxies) return;
    await this.run.command.kill();
    const database = this.keep(await startPostgres(this.run.env.DATA_DIR, testLog));
    this.redisPrimary = await this.startRedis();
    const postgres = this.keep(await startProxy(() => database.url));
    const redis = this.keep(await startProxy(() => this.redisPrimary!.port));
    this.proxies = { postgres, redis };
    await this.run.up({
      DATABASE_URL: postgres.reroute(database.url),
      REDIS_URL: redis.reroute(this.redisPrimary.url),
    });
  }

  async startRedis(...flags: string[]): Promise<RedisServer> {
    return this.keep(await startRedisServer(...flags));
  }

  async remove(): Promise<void> {
    // A fault may have left it stopped.
    this.run.command.child.kill('SIGCONT');
    await this.run.command.kill();
    for (const server of this.servers.reverse()) await server.stop();
    await this.run.remove();
    await unmountDisk(this.disk);
  }

  private keep<Server extends Running>(server: Server): Server {
    this.servers.push(server);
    return server;
  }
}

async function mountDisk(): Promise<string | undefined> {
  const folder = await mkdtemp(join(tmpdir(), 'undertone-disk-'));
  const { status } = spawnSync('mount', ['-t', 'tmpfs', '-o', `size=${DISK_SIZE},mode=755`, 'tmpfs', folder]);
  if (status === 0) return folder;
  await rmdir(folder);
  return undefined;
}

async function unmountDisk(folder: string | undefined): Promise<void> {
  if (folder === undefined) return;
  spawnSync('umount', ['--lazy', folder]);
  await rmdir(folder);
}
