import { freePort, type ServiceName, SERVICES } from '@undertone/cli';
import { readSettings, type Running, type Settings } from '@undertone/core';
import { type Database, seedTopics } from '@undertone/store';
import { createTestDatabase, type TestDatabase } from './database.js';
import { NO_OUTSIDE_SERVICES } from './processes.js';
import { testLog } from './servers.js';

type Variables = Record<string, string | undefined>;

export interface Stack extends Running {
  /** Where the API listens, once it is started. */
  url: string;
  db: Database;
  env: Variables;
  settings: Settings;
  /** Starts one more replica, with these settings changed. Stopping it twice does no harm. */
  start(name: ServiceName, env?: Variables): Promise<Running>;
}

/** The real services in this process, on a database of their own. No source runs unless `env` names it. */
export async function startStack(
  services: ServiceName[] = ['hub', 'consumer', 'worker', 'api'],
  given: Variables = {},
  prepared?: TestDatabase,
): Promise<Stack> {
  const database = prepared ?? (await createTestDatabase());
  const env = {
    DATABASE_URL: database.url,
    REDIS_URL: process.env.TEST_REDIS_URL,
    PORT: String(await freePort()),
    HUB_PORT: String(await freePort()),
    SOURCES: 'none',
    BUILTIN_MODEL: 'fast',
    ...NO_OUTSIDE_SERVICES,
    ...given,
  };
  const settings = readSettings(env);
  await seedTopics(database.db, settings);
  const started: Running[] = [];

  async function start(name: ServiceName, changed: Variables = {}): Promise<Running> {
    const context = {
      settings: readSettings({ ...env, ...changed }),
      log: testLog.child({ name }),
      db: database.db,
    };
    const service = await (await SERVICES[name]()).start(context);
    let stopped: Promise<void> | undefined;
    const replica = { stop: () => (stopped ??= service.stop()) };
    started.push(replica);
    return replica;
  }

  async function stop(): Promise<void> {
    for (const replica of started.reverse()) await replica.stop();
    await database.drop();
  }

  try {
    for (const name of services) await start(name);
  } catch (error) {
    await stop();
    throw error;
  }
  return { url: `http://127.0.0.1:${env.PORT}`, db: database.db, env, settings, start, stop };
}
