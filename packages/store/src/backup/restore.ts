import { once } from 'node:events';
import type { Readable } from 'node:stream';
import { describeError, SAMPLE_SOURCE, UserError } from '@undertone/core';
import pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { isDataError } from '../data-errors.js';
import { type Database, queryRow, type Transaction } from '../database.js';
import { lock } from '../locks.js';
import { applyMigrations, readMigrations } from '../migrate.js';
import { findOwnObjects, listOf, type OwnObjects, type Relation } from './catalog.js';
import { BackupReader, damaged, type Manifest } from './format.js';

export interface RestoreOptions {
  /** Erases what the database holds. Without it, only samples are overwritten. */
  replace?: boolean;
  /** The local hub makes its tables itself, outside the migrations. */
  createHubTables: (tx: Transaction) => Promise<void>;
}

/** Puts a backup in place of Undertone's tables and migrates it, all in one transaction. */
export async function restoreBackup(
  db: Database,
  input: Readable,
  { replace, createHubTables }: RestoreOptions,
): Promise<{ posts: number; createdAt: string }> {
  const reader = new BackupReader(input);
  const manifest = await reader.readManifest();
  await readMigrations(manifest.migrations, 'The backup');

  // This avoids `transaction`, which may run its work again, because the input can be read only once.
  const tx = await db.connect();
  try {
    await tx.query('begin');
    await lock(tx, 'migrations');
    await refuseIfRunning(tx);
    const present = await findOwnObjects(tx);
    if (!replace && (await holdsOwnData(tx, present))) {
      throw new UserError(
        'This database holds posts or topics. To erase them, back them up and add --replace',
      );
    }
    await dropAll(tx, present);
    await applyMigrations(tx, manifest.migrations);
    if (manifest.tables.some(({ name }) => name.startsWith('local_hub.'))) await createHubTables(tx);
    await load(tx, manifest, reader);
    await applyMigrations(tx);
    // The id names the queue. A new id abandons the jobs in Redis, which a running copy may own.
    await tx.query(`update installation set id = gen_random_uuid();
      delete from heartbeats;
      delete from partition_owners`);
    const { posts } = await queryRow<{ posts: number }>(tx, 'select count(*) as posts from posts');
    await tx.query('commit');
    return { posts, createdAt: manifest.createdAt };
  } catch (error) {
    await tx.query('rollback').catch(() => undefined);
    throw error;
  } finally {
    tx.release();
  }
}

async function refuseIfRunning(tx: Transaction): Promise<void> {
  // Connections that have long been idle are ignored, since a pooler keeps those of stopped services.
  const { rowCount } = await tx.query(
    `select from pg_stat_activity where datname = current_database() and application_name = 'undertone'
       and (state <> 'idle' or coalesce(state_change, now()) > now() - interval '15 seconds')`,
  );
  if (rowCount) {
    throw new UserError(
      'Undertone is running on this database. Stop all its services first; behind a pooler, then wait 15 s',
    );
  }
}

/** Whether the database holds more than a first start creates. Works on every version of the schema. */
async function holdsOwnData(tx: Transaction, { tables }: OwnObjects): Promise<boolean> {
  if (tables.length === 0) return false;
  const places = [
    'posts where source <> $1',
    'inbox where source <> $1',
    'deleted_posts where source <> $1',
    'topics where not from_settings',
  ];
  if (tables.some(({ name }) => name === 'local_hub.batches')) {
    // Finds a batch with a real post: one that names the sample source fewer times than it has events.
    places.push(`local_hub.batches
      where cardinality(string_to_array(encode(messages, 'escape'), '"source":"' || $1 || '"')) <= cardinality(lengths)`);
  }
  const sql = `select where ${places.map((place) => `exists (select from ${place})`).join(' or ')}`;
  return (await tx.query(sql, [SAMPLE_SOURCE])).rowCount === 1;
}

async function dropAll(tx: Transaction, { tables, sequences, types, functions }: OwnObjects): Promise<void> {
  // There is no `cascade`, which would also drop other people's views.
  if (tables.length > 0) await tx.query(`drop table ${listOf(tables)}`);
  if (sequences.length > 0) await tx.query(`drop sequence if exists ${listOf(sequences)}`);
  if (functions.length > 0) await tx.query(`drop function ${functions.join(', ')}`);
  if (types.length > 0) await tx.query(`drop type ${types.join(', ')}`);
}

/** A name in the file is never used as SQL. It only selects a table that the migrations have made. */
async function load(tx: Transaction, manifest: Manifest, reader: BackupReader): Promise<void> {
  const made = await findOwnObjects(tx);
  const tables = made.tables.filter(({ name }) => name !== 'migrations');
  const missing = tables.find(({ name }) => !manifest.tables.some((table) => table.name === name));
  if (missing) throw damaged(`it lacks the table ${missing.name}`);

  await tx.query(`truncate ${listOf(tables)}`);
  const rebuild = await dropIndexesAndForeignKeys(tx, tables);
  for (const { name, columns } of manifest.tables) {
    const table = pick(tables, name);
    const unknown = columns.find((column) => !table.columns.includes(column));
    if (unknown !== undefined) throw damaged(`it has an unknown column in ${table.name}`);
    const sql = `copy ${table.sql} (${columns.map(pg.escapeIdentifier).join(', ')}) from stdin`;
    for await (const rows of reader.readRows()) await copyIn(tx, sql, rows);
  }
  await reader.readEnd();
  for (const { name, value } of manifest.sequences) {
    await tx.query('select setval($1, $2)', [pick(made.sequences, name).sql, value]);
  }
  for (const statement of rebuild) await tx.query(statement);
  await tx.query(`analyze ${listOf(tables)}`);
}

function pick<Found extends Relation>(relations: Found[], name: string): Found {
  const found = relations.find((relation) => relation.name === name);
  if (!found) throw damaged('it names a table or a sequence that Undertone does not have');
  return found;
}

/** Without them, rows load faster and tables can load in any order. Returns the statements that restore them. */
async function dropIndexesAndForeignKeys(tx: Transaction, tables: Relation[]): Promise<string[]> {
  const { rows } = await tx.query<{ drop: string; add: string }>(
    `select format('drop index %s', indexrelid::regclass) as drop, pg_get_indexdef(indexrelid) as add
     from pg_index where indrelid = any($1::regclass[]) and not indisunique
     union all
     select format('alter table %s drop constraint %I', conrelid::regclass, conname),
       format('alter table %s add constraint %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid))
     from pg_constraint where conrelid = any($1::regclass[]) and contype = 'f'`,
    [tables.map(({ sql }) => sql)],
  );
  for (const { drop } of rows) await tx.query(drop);
  return rows.map(({ add }) => add);
}

/** Each piece is its own statement, so that a slow input never leaves Postgres waiting inside a copy. */
async function copyIn(tx: Transaction, sql: string, rows: Buffer): Promise<void> {
  const copy = tx.query(copyFrom(sql));
  await once(copy.end(rows), 'finish').catch((error: unknown) => {
    throw isDataError(error) ? damaged(describeError(error)) : error;
  });
}
