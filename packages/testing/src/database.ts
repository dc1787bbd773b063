import { randomBytes } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import { connectDatabase, type Database, migrate } from '@undertone/store';
import { Redis } from 'ioredis';
import { testLog } from './servers.js';

export interface TestDatabase {
  url: string;
  db: Database;
  /** Removes the database, and its queue from Redis. */
  drop(): Promise<void>;
}

/** A database of its own on the server that `startServers` provided. */
export async function createTestDatabase({ migrated = true } = {}): Promise<TestDatabase> {
  const name = `undertone_test_${randomBytes(6).toString('hex')}`;
  await administer(`create database ${name} template template0 encoding 'UTF8'`);
  const url = Object.assign(new URL(process.env.TEST_DATABASE_URL!), { pathname: name }).href;
  const db = connectDatabase(url, testLog, { max: 20 });
  if (migrated) await migrate(db);
  return {
    url,
    db,
    async drop() {
      await emptyQueue(db).catch(() => undefined);
      await db.end();
      await administer(`drop database ${name} with (force)`);
    },
  };
}

/** Makes the tables of version 0.1.0, except the `migrations` table. */
export async function applyReleasedMigrations(db: Database): Promise<void> {
  const folder = new URL('../../store/migrations/', import.meta.url);
  for (const file of (await readdir(folder)).sort().slice(0, 4)) {
    await db.query(await readFile(new URL(file, folder), 'utf8'));
  }
}

/** Removes this installation's keys, and no others, from Redis. */
export async function emptyQueue(db: Database): Promise<void> {
  if (!process.env.TEST_REDIS_URL) return;
  const { rows } = await db.query<{ id: string }>('select id from installation');
  const redis = new Redis(process.env.TEST_REDIS_URL);
  try {
    await redis.eval(
      `for _, key in ipairs(redis.call('keys', ARGV[1])) do redis.call('del', key) end`,
      0,
      `*${rows[0]!.id}*`,
    );
  } finally {
    redis.disconnect();
  }
}

async function administer(sql: string): Promise<void> {
  const admin = connectDatabase(process.env.TEST_DATABASE_URL!, testLog);
  await admin.query(sql).finally(() => admin.end());
}
