import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { chmod, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readSettings } from '@undertone/core';
import { checkDatabase, connectDatabase } from '@undertone/store';
import { ApiClient, createTestDatabase, startStack, type TestDatabase, testLog } from '@undertone/testing';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { openDatabase } from '../src/open-database.js';
import { PGBOUNCER, startPgBouncer } from './pgbouncer.js';

const OUTSIDE_HUB_AND_QUEUE = {
  EVENTHUB_NAMESPACE: 'example',
  EVENTHUB_NAME: 'posts',
  REDIS_URL: 'redis://127.0.0.1:1',
};
const user = `guest_${randomBytes(6).toString('hex')}`;

let database: TestDatabase;
beforeAll(async () => {
  database = await createTestDatabase({ migrated: false });
  await database.db.query(
    `create role ${user} login password 'secret'; revoke create on schema public from public`,
  );
});
afterAll(async () => {
  await database.db.query(`drop owned by ${user} cascade; drop role ${user}`);
  await database.drop();
});

const guestUrl = () => Object.assign(new URL(database.url), { username: user, password: 'secret' }).href;
const inSchema = (url: string, schema: string) => `${url}?options=-csearch_path%3D${schema}`;

function start(url: string, env = {}) {
  // A fault that is waited out, and not reported at once, fails the test by its time limit.
  const patience = { patienceMs: 600_000, signal: new AbortController().signal };
  return openDatabase(readSettings({ DATABASE_URL: url, ...env }), testLog, patience);
}

/** What both `doctor` and the start refuse this database with; null if both take it. */
async function refusal(url: string, env = {}): Promise<string | null> {
  const outcome = (work: Promise<unknown>) =>
    work.then(
      () => null,
      (error) => error.message,
    );
  const byDoctor = await outcome(checkDatabase(url, readSettings(env)));
  expect(await outcome(start(url, env).then((db) => db.end()))).toBe(byDoctor);
  return byDoctor;
}

test('a user without rights is told the grants, and they are enough', async () => {
  expect(await refusal(guestUrl(), OUTSIDE_HUB_AND_QUEUE)).toMatch(
    `run: grant create on schema public to ${user}`,
  );
  const grants = /run: (grant create on database .*; grant create on schema .*)/.exec(
    (await refusal(guestUrl()))!,
  )![1];
  await database.db.query(grants);
  expect(await refusal(guestUrl())).toBeNull();

  await database.db.query(`alter role ${user} connection limit 10`);
  await expect(checkDatabase(guestUrl(), readSettings({}))).rejects.toThrow(/allows 10 connections/);
  await database.db.query(`alter role ${user} connection limit -1; alter table posts owner to current_user`);
  expect(await refusal(guestUrl())).toMatch(/tables belong to .*Name that user/);
  await database.db.query('create schema local_hub');
  expect(await refusal(guestUrl())).toMatch(/schema local_hub belongs to/);
  await database.db.query('drop schema local_hub');
});

test.each(['posts', 'migrations', 'imports'])("another program's table %s is not touched", async (table) => {
  const schema = `with_${table}`;
  await database.db.query(
    `create schema ${schema}; create table ${schema}.${table} as select 999 as version`,
  );
  expect(await refusal(inSchema(database.url, schema))).toMatch(
    `another program's ${table}. Undertone needs a database or schema of its own`,
  );
});

test('a schema of its own works once it is there, and is refused when it is too new', async () => {
  const url = inSchema(database.url, 'own');
  expect(await refusal(url)).toMatch(/search_path \(own\) names no schema/);
  await database.db.query('create schema own');
  expect(await refusal(url)).toBeNull();
  await database.db.query('insert into own.migrations values (999)');
  expect(await refusal(url)).toMatch(/upgrade Undertone/);
});

test('a read-only server, a missing database or file, and another encoding are named', async () => {
  expect(await refusal(`${database.url}?options=-cdefault_transaction_read_only%3Don`)).toMatch(
    /read-only.*primary/,
  );
  expect(await refusal(`${database.url}_absent`)).toMatch(
    /does not exist.*Check the user, the password and the database/,
  );
  expect(await refusal(`${database.url}?sslrootcert=absent.pem`)).toMatch(/absent.pem.*Check the files/);

  const name = `${new URL(database.url).pathname.slice(1)}_ascii`;
  await database.db.query(`create database ${name} template template0 encoding 'SQL_ASCII' locale 'C'`);
  onTestFinished(async () => void (await database.db.query(`drop database ${name} with (force)`)));
  expect(await refusal(`${database.url}_ascii`)).toMatch(
    /in SQL_ASCII; Undertone needs 14 or later, in UTF8/,
  );
});

describe.skipIf(PGBOUNCER === undefined)('behind PgBouncer', () => {
  let pooled: TestDatabase;
  beforeAll(async () => void (pooled = await createTestDatabase({ migrated: false })));
  afterAll(() => pooled.drop());

  async function behind(settings): Promise<string> {
    const bouncer = await startPgBouncer(pooled.url, settings);
    onTestFinished(() => bouncer.stop());
    return bouncer.url;
  }

  test('in session mode posts are scored, with the queue in Postgres too', async () => {
    const url = await behind({ pool_mode: 'session', default_pool_size: 50 });
    expect(await refusal(url)).toBeNull();
    expect(await refusal(`${url}?lock_timeout=5000`)).toMatch(/unsupported startup parameter.*alter role/);

    const db = connectDatabase(url, testLog, { max: 20 });
    const stack = await startStack(undefined, { REDIS_URL: '' }, { url, db, drop: () => db.end() });
    onTestFinished(() => stack.stop());
    const api = new ApiClient(stack.url);
    await api.post('/v1/posts', { text: 'Works well' });
    await api.settled();
    expect((await api.get('/v1/summary')).total).toBe(1);
  });

  test('a pool that is too small is named', async () => {
    const db = connectDatabase(await behind({ default_pool_size: 1 }), testLog, { silenceMs: 1500 });
    const only = await db.connect();
    onTestFinished(() => db.end());
    await expect(db.query('select').finally(() => only.release())).rejects.toThrow(/raise default_pool_size/);
  });

  test.each([
    { pool_mode: 'transaction' },
    { pool_mode: 'transaction', server_round_robin: 1, min_pool_size: 2 },
    { pool_mode: 'statement' },
  ])('%o is refused by name', async (settings) => {
    expect(await refusal(await behind(settings))).toMatch(/PgBouncer, in transaction.*pool_mode = session/);
  });

  test("a certificate of the provider's own authority is trusted in the way that the error says", async () => {
    const folder = await mkdtemp(join(tmpdir(), 'undertone-tls-'));
    onTestFinished(() => rm(folder, { recursive: true }));
    const [key, cert] = [join(folder, 'key.pem'), join(folder, 'cert.pem')];
    const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost';
    execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'ignore' });
    await Promise.all([chmod(folder, 0o755), chmod(key, 0o644)]);
    const address = await behind({
      client_tls_sslmode: 'require',
      client_tls_key_file: key,
      client_tls_cert_file: cert,
    });
    const url = address.replace('127.0.0.1', 'localhost');
    const warn = vi.spyOn(process, 'emitWarning');
    onTestFinished(() => warn.mockRestore());

    expect(await refusal(url)).toMatch('add ?sslmode=verify-full');
    expect(await refusal(`${url}?sslmode=require`)).toMatch('?sslmode=verify-full&sslrootcert=FILE');
    expect(await refusal(`${url}?sslmode=verify-full&sslrootcert=${cert}`)).toBeNull();
    expect(warn).not.toHaveBeenCalled();
  });
});
