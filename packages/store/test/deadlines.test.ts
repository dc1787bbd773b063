import { once } from 'node:events';
import { createTestDatabase, startProxy, type TestDatabase, testLog, until } from '@undertone/testing';
import { afterAll, beforeAll, describe, test, type TestContext } from 'vitest';
import { connectDatabase, lock, queryRow, transaction, whileAlone } from '../src/index.js';

const SILENCE_MS = 1500;
const SILENT = /Postgres did not answer within 1.5 s/;

let database: TestDatabase;
beforeAll(async () => void (database = await createTestDatabase({ migrated: false })));
afterAll(() => database.drop());

/** A pool that reaches Postgres through a relay, which can go silent. */
async function throughProxy({ onTestFinished }: TestContext) {
  const url = new URL(database.url);
  const port = Number(url.port);
  const proxy = await startProxy(() => port);
  url.port = String(proxy.port);
  const db = connectDatabase(url.href, testLog, { silenceMs: SILENCE_MS });
  onTestFinished(async () => {
    if (!db.ending) await db.end();
    await proxy.stop();
  });
  return { db, proxy };
}

const isRunning = async (sql: string) =>
  (await database.db.query(`select from pg_stat_activity where query = $1 and state = 'active'`, [sql]))
    .rowCount;

describe.concurrent('a silent connection', () => {
  test('fails its transaction and frees its locks, and the next one works', async (context) => {
    const { db, proxy } = await throughProxy(context);
    const silenced = transaction(db, async (tx) => {
      await lock(tx, 'silenced');
      proxy.freeze();
      await tx.query('select');
    });
    await context.expect(silenced).rejects.toThrow(SILENT);
    await transaction(db, async (tx) => {
      await tx.query(`set local lock_timeout = '10s'`);
      await lock(tx, 'silenced');
    });
  });

  test('is found while it idles in the pool, or only listens', async (context) => {
    const { db, proxy } = await throughProxy(context);
    const listener = await db.connect();
    await listener.query('listen news');
    await Promise.all([1, 2, 3].map(() => db.query('select')));
    proxy.freeze();
    const [error] = await once(listener, 'error');
    listener.release();
    context.expect(error.message).toMatch(SILENT);
    await until(() => db.totalCount === 0);
  });

  test('tells the holder of a lock that it is lost', async (context) => {
    const { db, proxy } = await throughProxy(context);
    await whileAlone(db, 'held', async (lost) => {
      proxy.freeze();
      await once(lost, 'abort');
    });
    let taken = false;
    await until(() => whileAlone(db, 'held', async () => void (taken = true)).then(() => taken));
  });

  test('is found when the answer to long work is lost', async (context) => {
    const { db, proxy } = await throughProxy(context);
    const sql = 'select pg_sleep(2)';
    const failed = context.expect(db.query(sql)).rejects.toThrow(SILENT);
    await until(() => isRunning(sql));
    proxy.freeze();
    await failed;
  });

  test('does not hold up a stop', async (context) => {
    const { db, proxy } = await throughProxy(context);
    const client = await db.connect();
    proxy.freeze();
    const ended = db.end();
    client.release();
    await ended;
    context.expect(db.totalCount).toBe(0);
  });

  test('is told apart from long work, a wait for a lock, and idling', async (context) => {
    const { db } = await throughProxy(context);
    const idle = await db.connect();
    const [, waited] = await Promise.all(
      ['select pg_sleep(3.5)', 'select'].map(async (sql, place) => {
        if (place > 0) await until(() => isRunning('select pg_sleep(3.5)'));
        return transaction(db, (tx) => lock(tx, 'long').then(() => tx.query(sql)));
      }),
    );
    context.expect(waited!.rowCount).toBe(1);
    context.expect((await idle.query('select')).rowCount).toBe(1);
    idle.release();
  });
});

test('options in the URL apply beside the settings of each session', async ({ expect, onTestFinished }) => {
  const db = connectDatabase(`${database.url}?options=${encodeURIComponent('-c search_path=mine')}`, testLog);
  onTestFinished(() => db.end());
  const sql = `select current_setting('search_path') as path, current_setting('jit') as jit`;
  expect(await queryRow(db, sql)).toEqual({ path: 'mine', jit: 'off' });
});
