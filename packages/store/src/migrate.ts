import { readdir, readFile } from 'node:fs/promises';
import { createLog, describeError, UserError } from '@undertone/core';
import { connectDatabase, type Database, type Queryable, queryRow, transaction } from './database.js';
import { lock } from './locks.js';

const MIGRATIONS = new URL('../migrations/', import.meta.url);
const OLDEST_POSTGRES = 14;

/** Applies the missing migrations, all or none. Services that start together take turns. */
export async function migrate(db: Database): Promise<void> {
  await transaction(db, async (tx) => {
    await lock(tx, 'migrations');
    await applyMigrations(tx);
  });
}

/** Applies those that are missing, or of those only `versions`. The caller holds the lock. */
export async function applyMigrations(tx: Queryable, versions?: number[]): Promise<void> {
  const missing = (await missingMigrations(tx)).filter((file) => versions?.includes(versionOf(file)) ?? true);
  if (missing.length === 0) return;
  await tx.query(`create table if not exists migrations (
    version integer primary key, applied_at timestamptz not null default now())`);
  for (const file of missing) {
    await tx.query(await readMigration(file));
    await tx.query('insert into migrations (version) values ($1)', [versionOf(file)]);
  }
}

/** The SQL of these versions. Throws if this Undertone does not know one, naming their `owner`. */
export async function readMigrations(versions: number[], owner: string): Promise<string[]> {
  const files = await migrationFiles(versions, owner);
  return Promise.all(files.filter((file) => versions.includes(versionOf(file))).map(readMigration));
}

/** Says whether Undertone could start on this database, without changing it. */
export async function checkDatabase(url: string): Promise<string> {
  const db = connectDatabase(url, createLog('check', { logLevel: 'silent', logFormat: 'json' }));
  try {
    const { length } = await missingMigrations(db);
    return length === 0 ? 'the schema is up to date' : `${length} migrations will run at the next start`;
  } catch (error) {
    throw databaseError(error);
  } finally {
    await db.end();
  }
}

export function databaseError(error: unknown): UserError {
  if (error instanceof UserError) return error;
  return new UserError(`Cannot use Postgres (${describeError(error)}); check DATABASE_URL`);
}

async function missingMigrations(db: Queryable): Promise<string[]> {
  const { major, encoding, started } = await queryRow<{ major: number; encoding: string; started: boolean }>(
    db,
    `select current_setting('server_version_num')::int / 10000 as major, current_setting('server_encoding') as encoding,
       exists (select from pg_tables where schemaname = current_schema and tablename = 'migrations') as started`,
  );
  if (major < OLDEST_POSTGRES || encoding !== 'UTF8') {
    throw new UserError(
      `DATABASE_URL leads to Postgres ${major} in ${encoding}; Undertone needs ${OLDEST_POSTGRES} or later, in UTF8`,
    );
  }
  const rows = started ? (await db.query<{ version: number }>('select version from migrations')).rows : [];
  const applied = rows.map((row) => row.version);
  const files = await migrationFiles(applied, 'The database');
  return files.filter((file) => !applied.includes(versionOf(file)));
}

async function migrationFiles(required: number[], owner: string): Promise<string[]> {
  const files = (await readdir(MIGRATIONS)).filter((file) => file.endsWith('.sql')).sort();
  const unknown = required.find((version) => !files.map(versionOf).includes(version));
  if (unknown !== undefined) {
    throw new UserError(
      `${owner} has schema version ${unknown}, which is newer than this Undertone; upgrade Undertone`,
    );
  }
  return files;
}

function readMigration(file: string): Promise<string> {
  return readFile(new URL(file, MIGRATIONS), 'utf8');
}

function versionOf(file: string): number {
  return parseInt(file, 10);
}
