import { readFile } from 'node:fs/promises';
import { PassThrough, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { gunzipSync, gzipSync } from 'node:zlib';
import { createHubTables } from '@undertone/local-hub';
import {
  addScored,
  addWaiting,
  applyReleasedMigrations,
  createTestDatabase,
  rollupErrors,
  testLog,
} from '@undertone/testing';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import {
  connectDatabase,
  connectForBackup,
  deletePosts,
  restoreBackup,
  transaction,
  verifyBackup,
  writeBackup,
} from '../src/index.js';

const AWKWARD = ['\\.', 'a\n\\.\nb', 'tab\tand \\N and \r\n', "'; drop table posts; --", '日本語 😀'];

let source, target, backup;
beforeAll(async () => {
  [source, target] = await Promise.all([createTestDatabase(), createTestDatabase({ migrated: false })]);
  await addScored(source.db, [...AWKWARD.map((text) => ({ text })), { id: 'gone' }]);
  await transaction(source.db, (tx) => deletePosts(tx, [{ source: 'http', id: 'gone' }]));
  // More than one piece.
  await addWaiting(
    source.db,
    Array.from({ length: 200 }, (_, n) => ({ text: `${n} `.padEnd(30_000, 'x') })),
  );
  await createHubTables(source.db);
  await source.db.query(`insert into local_hub.batches values (0, 0, 1, now(), 0, '{3}', '\\x005cff');
    create table neighbour as select 'of the source' as whose`);
  await target.db.query(`create table neighbour as select 'of the target' as whose`);
  backup = await backUp(source);
});
afterAll(() => Promise.all([source.drop(), target.drop()]));

async function backUp({ url }, output = new PassThrough()) {
  const db = connectForBackup(url, testLog);
  const [bytes] = await Promise.all([buffer(output), writeBackup(db, output)]).finally(() => db.end());
  return bytes;
}

/** The test's own connections would count as a running service. */
async function restore(bytes, { url, db: own }, replace = false) {
  const clients = await Promise.all(Array.from({ length: own.totalCount }, () => own.connect()));
  for (const client of clients)
    await client.query(`set application_name = 'test'`).finally(() => client.release());
  const db = connectForBackup(url, testLog);
  return restoreBackup(db, Readable.from([bytes]), { replace, createHubTables }).finally(() => db.end());
}

/** Every row, sequence, index and constraint, found without the backup's own list. */
async function contents({ db }) {
  const own = `schemaname in ('public', 'local_hub')`;
  const { rows: tables } = await db.query(
    `select format('%I.%I', schemaname, tablename) as name from pg_tables
     where ${own} and tablename not in ('neighbour', 'installation', 'migrations')`,
  );
  const queries = [
    ...tables.map(({ name }) => `select md5(t::text) from ${name} t`),
    `select sequencename || ' ' || coalesce(last_value, 0) from pg_sequences where ${own}`,
    `select indexdef from pg_indexes where ${own}`,
    `select conname || pg_get_constraintdef(oid) from pg_constraint where contype = 'f'`,
  ];
  const found = {};
  for (const sql of queries) found[sql] = (await db.query(`select array(${sql} order by 1)`)).rows[0].array;
  return found;
}

const edited = (from, to) => gzipSync(gunzipSync(backup).toString().replace(from, to));

test('a restore gives back every row and sequence, with a new queue, and leaves other tables alone', async () => {
  expect(await restore(backup, target)).toMatchObject({ posts: AWKWARD.length });
  expect(await contents(target)).toEqual(await contents(source));
  expect((await target.db.query('table neighbour')).rows).toEqual([{ whose: 'of the target' }]);
  expect(gunzipSync(backup).includes('of the source')).toBe(false);
  const [before, after] = await Promise.all([source, target].map(({ db }) => db.query('table installation')));
  expect(after.rows).not.toEqual(before.rows);
});

test('it refuses a database that is in use, or holds posts, unless told to replace them', async () => {
  await addScored(target.db, [{ text: 'Since the backup' }]);
  await expect(restore(backup, target)).rejects.toThrow(/--replace/);
  const service = connectDatabase(target.url, testLog);
  await service.query('select');
  await expect(restore(backup, target, true)).rejects.toThrow(/is running/);
  await service.query(`set application_name = 'stopped'`).finally(() => service.end());

  await restore(backup, target, true);
  expect(await contents(target)).toEqual(await contents(source));
});

test('a bad file is refused, and changes nothing', async () => {
  await addScored(target.db, [{ text: 'Must stay' }]);
  const before = await contents(target);
  for (const [bytes, message] of [
    [Buffer.from('PGDMP and so on'), /not a file that/],
    [gzipSync('id,text\n'), /not a file that/],
    [backup.subarray(0, -4), /damaged or cut short/],
    [edited('format 1', 'format 2'), /newer Undertone/],
    [edited('"migrations":[', '"migrations":[999,'), /backup has schema version 999/],
    [edited('"columns":["', '"columns":["ref) from program \'false\' --'), /unknown column/],
    [edited('"tables":[', '"tables":[{"name":"neighbour","columns":["whose"]},'), /does not have/],
  ]) {
    await expect(restore(bytes, target, true)).rejects.toThrow(message);
  }
  expect(await contents(target)).toEqual(before);
});

test('no cut and no changed bit passes for whole', async () => {
  // Gzip's own header and padding carry nothing that is restored.
  const place = fc.integer({ min: 10, max: backup.length - 1 });
  await fc.assert(
    fc.asyncProperty(place, fc.boolean(), async (at, cut) => {
      const bytes = Buffer.from(cut ? backup.subarray(0, at) : backup);
      if (!cut) bytes[at] ^= 1;
      const passed = await verifyBackup(Readable.from([bytes])).catch((error) => {
        expect(error.message).toMatch(/damaged|not a file|newer/);
      });
      if (passed) expect(gunzipSync(bytes).equals(gunzipSync(backup))).toBe(true);
    }),
    { numRuns: 20 },
  );
});

test('what is written during a backup is left out of all its tables alike', async () => {
  let written;
  const output = new PassThrough({
    transform(chunk, _, done) {
      written ??= addScored(source.db, [{ text: 'Too late' }]);
      written.then(() => done(null, chunk), done);
    },
  });
  expect(await restore(await backUp(source, output), target, true)).toMatchObject({ posts: AWKWARD.length });
  expect(await rollupErrors(target.db)).toEqual([]);
});

test('a backup of the released schema is migrated, and overwrites samples unasked', async () => {
  const [old, sampled] = await Promise.all([createTestDatabase({ migrated: false }), createTestDatabase()]);
  onTestFinished(() => Promise.all([old.drop(), sampled.drop()]));
  await applyReleasedMigrations(old.db);
  await old.db.query(await readFile(new URL('../../../test/fixtures/released.sql', import.meta.url), 'utf8'));
  await addScored(sampled.db, [{ source: 'test' }]);

  await restore(await backUp(old), sampled);
  const rows = async ({ db }, sql) => (await db.query(sql)).rows;
  const posts = 'select source, id, text, sentiment from posts order by 1, 2';
  expect(await rows(sampled, posts)).toEqual(await rows(old, posts));
  const versions = 'select version from migrations order by 1';
  expect(await rows(sampled, versions)).toEqual(await rows(source, versions));
  expect(await rollupErrors(sampled.db)).toEqual([]);
});
