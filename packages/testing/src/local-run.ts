import { mkdtemp, readFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort, type ServiceName } from '@undertone/cli';
import { connectDatabase, type Database } from '@undertone/store';
import { ApiClient } from './client.js';
import { type Command, descendantsOf, undertone } from './processes.js';
import { removeDataDir, testLog } from './servers.js';
import { until } from './until.js';

export type Part = ServiceName | 'postgres' | 'redis';

const COMMAND_OF: Partial<Record<Part, RegExp>> = { postgres: /^\S*\/postgres -D/, redis: /^redis-server/ };

/** `undertone up` in real processes, with its own Postgres and Redis in a folder that `remove` deletes. */
export class LocalRun {
  command!: Command;
  readonly api: ApiClient;

  private constructor(readonly env: NodeJS.ProcessEnv & { DATA_DIR: string; PORT: string }) {
    this.api = new ApiClient(`http://127.0.0.1:${env.PORT}`);
  }

  static async start(env: NodeJS.ProcessEnv = {}, parentFolder = tmpdir()): Promise<LocalRun> {
    const DATA_DIR = await mkdtemp(join(parentFolder, 'undertone-run-'));
    const run = new LocalRun({ SOURCES: 'none', ...env, DATA_DIR, PORT: String(await freePort()) });
    await run.up().catch(async (error: unknown) => {
      await run.remove();
      throw error;
    });
    return run;
  }

  /** Starts it (again) on the same data. */
  async up(changed: NodeJS.ProcessEnv = {}): Promise<void> {
    const command = (this.command = undertone(['up'], { ...this.env, ...changed }));
    await until(() => command.output().includes('Ctrl-C stops') || command.child.exitCode !== null);
    if (command.child.exitCode !== null) throw new Error(command.output());
  }

  pidsOf(part: Part): number[] {
    const pattern = COMMAND_OF[part] ?? new RegExp(` run ${part}$`);
    const processes = descendantsOf(this.command.child.pid!);
    return processes.filter(({ command }) => pattern.test(command)).map(({ pid }) => pid);
  }

  async databaseUrl(): Promise<string> {
    const password = await this.read('postgres/password');
    const port = (await this.read('postgres/data/postmaster.pid')).split('\n')[3];
    return `postgres://undertone:${password}@127.0.0.1:${port}/postgres`;
  }

  async redisUrl(): Promise<string> {
    const [, port, password] = /port (\d+)\nrequirepass (\w+)/.exec(await this.read('redis.conf'))!;
    return `redis://:${password}@127.0.0.1:${port}`;
  }

  async withDatabase<T>(work: (db: Database) => Promise<T>): Promise<T> {
    const db = connectDatabase(await this.databaseUrl(), testLog);
    return work(db).finally(() => db.end());
  }

  async remove(): Promise<void> {
    await this.command.kill();
    await removeDataDir(this.env.DATA_DIR);
  }

  private read(file: string): Promise<string> {
    return readFile(join(this.env.DATA_DIR, file), 'utf8');
  }
}
