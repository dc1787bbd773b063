import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { UserError, withTimeout } from '@undertone/core';
import pg from 'pg';
import { to as copyTo } from 'pg-copy-streams';
import { type Database, queryRow, type Transaction } from '../database.js';
import { findOwnObjects, listOf, type Relation, type Table } from './catalog.js';
import { END_OF_TABLE, headerOf, type Manifest } from './format.js';

// Higher levels take several times as long, and save only a tenth of the size.
const GZIP_LEVEL = 2;
const SILENCE_MS = 60_000;

/** Copies everything as it is at one moment, while the services go on. Returns the number of scored posts. */
export async function writeBackup(db: Database, output: Writable, signal?: AbortSignal): Promise<number> {
  const tx = await db.connect();
  try {
    const known = (await findOwnObjects(tx)).tables;
    if (known.length === 0) throw new UserError('Undertone has never run on this database');
    // The lock comes before the snapshot, so that a migration is seen either whole or not at all.
    await tx.query('begin isolation level repeatable read read only');
    await tx.query(`lock table ${listOf(known)} in access share mode`);
    const { migrations, tables, sequences } = await findOwnObjects(tx);
    const copied = tables.filter(({ name }) => name !== 'migrations');
    const header = headerOf({
      createdAt: new Date().toISOString(),
      migrations,
      tables: copied.map(({ name, columns }) => ({ name, columns })),
      sequences: await lastValues(tx, sequences),
    });
    const { posts } = await queryRow<{ posts: number }>(tx, 'select count(*) as posts from posts');

    async function* content(): AsyncGenerator<string | Buffer> {
      yield header;
      for (const table of copied) {
        yield* rowsOf(tx, table);
        yield END_OF_TABLE;
      }
    }
    await pipeline(content, createGzip({ level: GZIP_LEVEL }), output, { signal });
    return posts;
  } finally {
    // A connection in the middle of a copy is of no further use.
    tx.release(true);
  }
}

async function lastValues(tx: Transaction, sequences: Relation[]): Promise<Manifest['sequences']> {
  const values: Manifest['sequences'] = [];
  for (const { name, sql } of sequences) {
    const { rows } = await tx.query<{ value: number }>(
      `select last_value as value from ${sql} where is_called`,
    );
    values.push(...rows.map(({ value }) => ({ name, value })));
  }
  return values;
}

async function* rowsOf(tx: Transaction, { sql, columns }: Table): AsyncGenerator<Buffer> {
  const rows = tx.query(copyTo(`copy ${sql} (${columns.map(pg.escapeIdentifier).join(', ')}) to stdout`));
  // Closing the connection fails the copy, also after we have stopped reading it.
  rows.on('error', () => undefined);
  const chunks: AsyncIterator<Buffer, undefined> = rows[Symbol.asyncIterator]();
  for (;;) {
    // A copy pauses the socket, which suspends the connection's own deadline. So the copy needs its own.
    const { value } = await withTimeout(SILENCE_MS, 'Postgres', () => chunks.next());
    if (value === undefined) return;
    yield value;
  }
}
