import { readdir, readFile } from 'node:fs/promises';
import { UserError } from '@undertone/core';
import { type Database, queryRow, transaction } from './database.js';
import { lock } from './locks.js';

const MIGRATIONS = new URL('../migrations/', import.meta.url);

/** Applies the missing migrations, all or none. Services that start together take turns. */
export async function migrate(db: Database): Promise<void> {
  const files = (await readdir(MIGRATIONS)).filter((file) => file.endsWith('.sql')).sort();
  const known = new Map(files.map((file) => [parseInt(file, 10), file]));

  await transaction(db, async (tx) => {
    const { server_encoding } = await queryRow<{ server_encoding: string }>(tx, 'show server_encoding');
    if (server_encoding !== 'UTF8') {
      throw new UserError(
        `The database of DATABASE_URL is ${server_encoding}; create one with encoding UTF8`,
      );
    }
    await lock(tx, 'migrations');
    await tx.query(`create table if not exists migrations (
      version integer primary key, applied_at timestamptz not null default now())`);
    const { rows } = await tx.query<{ version: number }>('select version from migrations');
    const applied = new Set(rows.map((row) => row.version));

    const unknown = [...applied].find((version) => !known.has(version));
    if (unknown !== undefined) {
      throw new UserError(
        `The database has schema version ${unknown}, which is newer than this Undertone; upgrade Undertone`,
      );
    }
    for (const [version, file] of known) {
      if (applied.has(version)) continue;
      await tx.query(await readFile(new URL(file, MIGRATIONS), 'utf8'));
      await tx.query('insert into migrations (version) values ($1)', [version]);
    }
  });
}
