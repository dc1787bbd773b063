import { once } from 'node:events';
import { cp, mkdir, mkdtemp } from 'node:fs/promises';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connectDatabase } from '@undertone/store';
import {
  ApiClient,
  descendantsOf,
  listProcesses,
  removeDataDir,
  testLog,
  undertone,
  until,
} from '@undertone/testing';
import { checkSamples } from '@undertone/testing/samples';
import { expect, onTestFinished, test } from 'vitest';
import { freePort, startPostgres } from '../src/index.js';

async function place() {
  const DATA_DIR = await mkdtemp(join(tmpdir(), 'undertone-up-'));
  onTestFinished(() => removeDataDir(DATA_DIR));
  return { DATA_DIR, PORT: String(await freePort()) };
}

function up(args, env) {
  const command = undertone(['up', ...args], env, { detached: true });
  onTestFinished(() => command.kill());
  return command;
}

const stillRunning = (processes) =>
  listProcesses().filter(({ pid }) => processes.some((known) => known.pid === pid));

test(
  'up scores the samples with no settings, drains at Ctrl-C, and keeps its results',
  { timeout: 120_000 },
  async () => {
    const env = await place();
    const api = new ApiClient(`http://127.0.0.1:${env.PORT}`);
    const first = up(['--workers', '2'], env);
    await checkSamples(api);
    expect(first.output()).toContain(api.url);
    await until(async () => (await api.status()).workers === 2);

    const twin = up([], { ...env, PORT: String(await freePort()) });
    expect(await twin.exited).toBe(1);
    expect(twin.output()).toMatch(/^undertone: Undertone already runs on .*DATA_DIR.*\n$/);

    const doctor = undertone(['doctor'], env);
    expect(await doctor.exited).toBe(0);
    expect(doctor.output()).toMatch(/^ok +Postgres[^]*^ok +Event Hubs/m);

    const processes = descendantsOf(first.child.pid);
    const { total } = await api.get('/v1/summary');
    process.kill(-first.child.pid, 'SIGINT');
    expect(await first.exited).toBe(0);
    await until(() => stillRunning(processes).length === 0);
    expect(first.output()).not.toMatch(/"level":"(warn|error)"/);

    // With nothing on the PATH there is no redis-server, and the queue is in Postgres.
    const second = up([], { ...env, SOURCES: 'none', PATH: env.DATA_DIR });
    await until(() => api.post('/v1/posts', { text: 'Back again' }));
    await api.settled();
    expect((await api.get('/v1/summary')).total).toBeGreaterThan(total);
    await until(() => second.output().includes('the queue is in Postgres'));

    const orphans = descendantsOf(second.child.pid);
    second.child.kill('SIGKILL');
    await until(() => stillRunning(orphans).length === 0);
  },
);

test.each([
  [
    { SOURCES: 'reddit' },
    /unknown source, "reddit"; use test, x, bluesky, mastodon, hackernews, feeds, appstore, github or none/,
  ],
  [{ DATABASE_URL: 'postgres://127.0.0.1:1/db' }, /Cannot use Postgres .*DATABASE_URL/],
  // This one gets as far as creating the database, which must need nothing on the PATH.
  [{ TEST_MESSAGES_FILE: 'missing.txt', PATH: '/nowhere' }, /TEST_MESSAGES_FILE/],
])('%j stops the start with one line', async (bad, message) => {
  const command = up([], { ...(await place()), LOG_LEVEL: 'warn', ...bad });
  expect(await command.exited).toBe(1);
  expect(command.output().trim().split('\n')).toEqual([expect.stringMatching(message)]);
});

test('so does a port in use', async () => {
  const env = await place();
  const server = createServer().listen(Number(env.PORT), '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  const command = up([], env);
  expect(await command.exited).toBe(1);
  expect(command.output()).toBe(
    `undertone: Port ${env.PORT} is in use; stop what uses it, or set PORT to another\n`,
  );
});

test('a copy of DATA_DIR opens with its data, also under a folder that only its owner can enter', async () => {
  const { DATA_DIR: home } = await place();
  const [original, copy] = [join(home, 'original'), join(home, 'copy')];
  async function query(dataDir, sql) {
    const server = await startPostgres(dataDir, testLog);
    const db = connectDatabase(server.url, testLog);
    return db.query(sql).finally(() => db.end().then(server.stop));
  }
  try {
    await mkdir(original);
    await query(original, 'create table kept as select 1 as one');
    await cp(original, copy, { recursive: true, dereference: true });
    expect((await query(copy, 'table kept')).rows).toEqual([{ one: 1 }]);
  } finally {
    await Promise.all([original, copy].map(removeDataDir));
  }
});
