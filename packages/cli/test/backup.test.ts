import { mkdtemp, readdir, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  addWaiting,
  ApiClient,
  createTestDatabase,
  LocalRun,
  startStack,
  undertone,
} from '@undertone/testing';
import { startAzureStandIn } from '@undertone/testing/azure-stand-in';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';

// Neither the shell nor SQL may make anything of it.
const FILE = `it's a "backup"; $1.gz`;

let azure, local, folder, here;
beforeAll(async () => {
  azure = await startAzureStandIn();
  folder = await mkdtemp(join(tmpdir(), 'undertone-backup-'));
  local = await LocalRun.start({ ...azure.env, AZURE_LANGUAGE_TIER: 'S' });
  here = { DATA_DIR: local.env.DATA_DIR };
}, 60_000);
afterAll(() => Promise.all([local.remove(), azure.stop(), rm(folder, { recursive: true })]), 60_000);

async function run(args, env, input = undefined) {
  const command = undertone(args, env, { cwd: folder });
  command.child.stdin.end(input);
  return { code: await command.exited, output: command.output() };
}

const post = (id) => ({ id, text: `Quillo is great, says ${id}`, language: 'en' });

test(
  'a running stack moves to another Postgres, and nothing is lost or billed again',
  { timeout: 90_000 },
  async () => {
    await local.api.call('PUT', '/v1/topics/Quillo', { terms: ['Quillo'] });
    await local.api.post('/v1/posts', ['kept', 'corrected', 'deleted'].map(post));
    await local.api.settled();
    await local.api.call('PATCH', '/v1/posts/http/corrected', { sentiment: 'negative' });
    await local.api.call('DELETE', '/v1/posts/http/deleted');
    const stored = (await local.api.get('/v1/posts')).items;
    expect(await run(['backup', FILE], here)).toEqual({
      code: 0,
      output: expect.stringMatching(/2 scored posts/),
    });
    expect((await stat(join(folder, FILE))).mode & 0o777).toBe(0o600);

    const { url, drop, db } = await createTestDatabase({ migrated: false });
    const restored = await run(['restore', '-'], { DATABASE_URL: url }, await readFile(join(folder, FILE)));
    const stack = await startStack(undefined, { ...azure.env, AZURE_LANGUAGE_TIER: 'S' }, { url, drop, db });
    onTestFinished(() => stack.stop());
    expect(restored.code).toBe(0);
    const api = new ApiClient(stack.url);
    expect((await api.get('/v1/posts')).items).toEqual(stored);

    await api.post('/v1/posts', ['kept', 'corrected', 'deleted', 'new'].map(post));
    await api.settled();
    expect(await api.get('/v1/summary', { topic: 'Quillo' })).toMatchObject({ total: 3 });
    expect(await api.get('/v1/posts/http/corrected')).toMatchObject({
      sentiment: 'negative',
      corrected: true,
    });
    expect(azure.billed).toBe(4);
    expect((await api.status()).scoring.recordsThisMonth).toBe(4);
  },
);

test('a failed backup and a refused restore change nothing', { timeout: 60_000 }, async () => {
  const earlier = await readFile(join(folder, FILE));
  await writeFile(join(folder, 'cut'), earlier.subarray(0, -20));
  const results = await Promise.all([
    run(['backup', FILE], { DATABASE_URL: 'postgres://me:hunter2@127.0.0.1:1/db' }),
    run(['restore', 'cut'], {}),
    run(['restore', '--replace', FILE], here),
  ]);
  expect(results).toEqual(
    [/^undertone: No backup(?!.*hunter2).*\n$/, /cut short/, /is running/].map((message) => ({
      code: 1,
      output: expect.stringMatching(message),
    })),
  );
  expect((await readdir(folder)).sort()).toEqual(['cut', FILE]);
  expect(await readFile(join(folder, FILE))).toEqual(earlier);
});

test("the database's address is printed when asked for, and never logged", async () => {
  const url = await local.databaseUrl();
  expect(await run(['database-url'], here)).toEqual({ code: 0, output: `${url}\n` });
  expect(local.command.output()).not.toContain(new URL(url).password);
});

test(
  'a stopped DATA_DIR is backed up and restored, and what waited in it is scored',
  { timeout: 90_000 },
  async () => {
    await local.command.kill();
    expect((await run(['backup', 'stopped'], here)).output).toMatch(/2 scored posts/);

    const other = await createTestDatabase();
    onTestFinished(() => other.drop());
    await addWaiting(other.db, [{ id: 'waiting' }]);
    await run(['backup', 'other'], { DATABASE_URL: other.url });
    expect((await run(['restore', '--replace', 'other'], here)).code).toBe(0);
    await local.up();
    await local.api.settled();
    expect((await local.api.get('/v1/posts')).items).toMatchObject([{ id: 'waiting', scorer: 'azure' }]);
  },
);
