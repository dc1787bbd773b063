import { readdir, readFile } from 'node:fs/promises';
import { UserError } from '@undertone/core';
import { requireRoomForTables, requireSupportedServer } from './database-needs.js';
import { type Database, type Queryable, queryRow, transaction } from './database.js';
import { lock } from './locks.js';

const MIGRATIONS = new URL('../migrations/', import.meta.url);

/** Applies the missing migrations, all or none. Services that start together take turns. */
export async function migrate(db: Database): Promise<void> {
  await transaction(db, async (tx) => {
    // A managed server may set time limits that are too short for a migration.
    await tx.query('set local statement_timeout = 0; set local lock_timeout = 0');
    await lock(tx, 'migrations');
    await applyMigrations(tx);
  });
}

/** Applies the missing migrations, limited to `versions` if that is given. The caller holds the lock. */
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

/** The SQL of these versions. Throws if one is unknown, with `owner` named in the message. */
export async function readMigrations(versions: number[], owner: string): Promise<string[]> {
  const files = await migrationFiles(versions, owner);
  return Promise.all(files.filter((file) => versions.includes(versionOf(file))).map(readMigration));
}

/** The migration files that are still to be applied. Throws if the database cannot take them. */
export async function missingMigrations(db: Queryable): Promise<string[]> {
  await requireSupportedServer(db);
  // Both tables must exist, since other programs also have a table called migrations.
  const { started } = await queryRow<{ started: boolean }>(
    db,
    `select count(*) = 2 as started from pg_tables
     where schemaname = current_schema and tablename in ('migrations', 'installation')`,
  );
  const rows = started ? (await db.query<{ version: number }>('select version from migrations')).rows : [];
  const applied = rows.map((row) => row.version);
  const files = await migrationFiles(applied, 'The database');
  const missing = files.filter((file) => !applied.includes(versionOf(file)));
  await requireRoomForTables(db, {
    applied: await readMigrations(applied, 'The database'),
    missing: await Promise.all(missing.map(readMigration)),
  });
  return missing;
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
