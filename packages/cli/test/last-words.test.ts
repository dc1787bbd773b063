import { mkdtemp, readFile, rename } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connectDatabase } from '@undertone/store';
import { removeDataDir, testLog, until } from '@undertone/testing';
import { expect, onTestFinished, test } from 'vitest';
import { startPostgres } from '../src/index.js';

test('a Postgres that keeps failing has its own words logged once, and is back when the cause is gone', async () => {
  const dataDir = await mkdtemp(join(tmpdir(), 'undertone-words-'));
  const [warnings, output] = [[], []];
  const log = {
    ...testLog,
    info() {},
    warn: (line) => warnings.push(line),
    debug: (line) => output.push(line),
  };
  const server = await startPostgres(dataDir, log);
  const db = connectDatabase(server.url, testLog);
  onTestFinished(async () => {
    await db.end().then(server.stop);
    await removeDataDir(dataDir);
  });

  const needed = join(server.folder, 'data/pg_hba.conf');
  await rename(needed, `${needed}.away`);
  process.kill(parseInt(await readFile(join(server.folder, 'data/postmaster.pid'), 'utf8')), 'SIGINT');
  await until(() => output.join().match(/FATAL: +could not load/g)?.length >= 3);
  await rename(`${needed}.away`, needed);
  await until(() => db.query('select'));
  expect(warnings.filter((line) => /could not load .*pg_hba/.test(line))).toHaveLength(1);
});
