import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { switchSources } from '@undertone/store';
import { addScored, startStack, undertone, until } from '@undertone/testing';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { freePort } from '../src/index.js';

let stack, env;
beforeAll(async () => {
  stack = await startStack(undefined, { API_KEY: 'the-key' });
  env = { API_KEY: 'the-key', PORT: stack.env.PORT };
});
afterAll(() => stack.stop());

async function run(args, variables = env, options?) {
  const command = undertone(args, variables, options);
  return { code: await command.exited, output: command.output() };
}

test('import sums up each file, and goes on after a bad one', async () => {
  const cwd = await mkdtemp(join(tmpdir(), 'undertone-files-'));
  onTestFinished(() => rm(cwd, { recursive: true }));
  await writeFile(join(cwd, 'dates.csv'), 'text,date\nGood,01/02/2026\nBad,03/04/2026\n');

  const ambiguous = await run(['import', 'dates.csv'], env, { cwd });
  expect(ambiguous).toEqual({
    code: 1,
    output: expect.stringMatching(/^undertone: dates.csv: .*--day-first.*\n$/),
  });
  const { code, output } = await run(
    ['import', 'missing.csv', 'dates.csv', '--day-first', '--source', 'mine'],
    env,
    { cwd },
  );
  expect(code).toBe(1);
  expect(output).toMatch(/missing.csv: Cannot read it/);
  expect(output).toMatch(/dates.csv: 2 posts accepted from 2 rows/);
  expect(output).toContain(`${stack.url}/?source=mine&from=2026-02-01T00:00:00.000Z`);

  await writeFile(join(cwd, 'undated.txt'), 'Good\nBad\n');
  const undated = await run(['import', 'undated.txt', '--source', 'undated'], env, { cwd });
  expect(undated.output).toContain(`${stack.url}/?source=undated&range=all\n`);
});

test('report writes the page to a file or a pipe', async () => {
  const cwd = await mkdtemp(join(tmpdir(), 'undertone-report-'));
  onTestFinished(() => rm(cwd, { recursive: true }));
  await addScored(stack.db, [{ source: 'report', text: 'The invoice was wrong', sentiment: 'negative' }]);

  const args = ['report', '--source', 'report', '--days', '7'];
  expect(await run([...args, '-o', 'week.html'], env, { cwd })).toEqual({
    code: 0,
    output: 'Wrote week.html\n',
  });
  expect(await readFile(join(cwd, 'week.html'), 'utf8')).toContain('The invoice was wrong');
  expect((await run(args)).output).toMatch(/^<!doctype html>.*<\/html>\n$/s);
  expect(await run(['report', '--from', 'yesterday'])).toEqual({
    code: 1,
    output: expect.stringContaining('from must'),
  });
});

test('tail prints posts as text, whatever they hold', async () => {
  const [table, json] = [['--events'], ['--json']].map((flags) =>
    undertone(['tail', '--source', 'tail', ...flags], env),
  );
  onTestFinished(() => Promise.all([table.kill(), json.kill()]));
  const text = 'Red\x1b[31m\x9b\nalert';
  await until(
    async () => {
      await addScored(stack.db, [
        { source: 'tail', text, sentiment: 'negative', offset: '8192', sequenceNumber: 41 },
      ]);
      return table.output().includes('alert') && json.output().includes('alert');
    },
    { everyMs: 300 },
  );

  expect(table.output()).toMatch(
    /^PARTITION .* TEXT\n0 +8192 +41 +\S+Z +negative +0.10 +tail +Red \[31m alert\n/,
  );
  expect(JSON.parse(json.output().split('\n')[0]).text).toBe(text);
  expect((table.output() + json.output()).replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
});

test('tail misses no post while the API is away, also before its first', async () => {
  const settings = { PORT: String(await freePort()) };
  const api = await stack.start('api', settings);
  const tail = undertone(['tail', '--source', 'away'], { ...env, ...settings });
  onTestFinished(() => tail.kill());
  await until(() => tail.output().includes('TEXT'));

  await api.stop();
  await addScored(stack.db, [{ source: 'away', text: 'Meanwhile' }]);
  await stack.start('api', settings);
  await until(() => tail.output().includes('Meanwhile'));
});

test('status says why there is no data', async () => {
  expect(await run(['status'])).toEqual({
    code: 0,
    output: expect.stringMatching(/1 worker\n[^]*Nothing is stuck/),
  });
  expect(await run(['status', '--url', stack.url], {})).toEqual({
    code: 1,
    output: expect.stringMatching(/set API_KEY/),
  });
  expect(await run(['status', '--url', 'http://127.0.0.1:1'])).toEqual({
    code: 1,
    output: expect.stringMatching(/^undertone: Cannot reach.*\n$/),
  });

  const idle = await startStack(['hub', 'api']);
  onTestFinished(() => idle.stop());
  expect(await run(['status', '--url', idle.url])).toEqual({
    code: 1,
    output: expect.stringMatching(/No consumer.*\nNo worker/),
  });
});

test('doctor tries a source that was switched on after the start', async () => {
  await switchSources(stack.db, ['github'], true);
  onTestFinished(() => switchSources(stack.db, ['github'], false));
  const result = await run(['doctor'], stack.env);
  expect(result).toEqual({ code: 1, output: expect.stringMatching(/^FAIL +Source github .*GITHUB_URL/m) });
});

test('doctor fails on what would stop `up`', async () => {
  const file = fileURLToPath(import.meta.url);
  const { code, output } = await run(['doctor'], {
    PORT: stack.env.HUB_PORT,
    DATA_DIR: `${file}/data`,
    BUILTIN_MODEL: 'no/such/folder',
    TEST_MESSAGES_FILE: 'no/such/file',
  });
  expect(code).toBe(1);
  for (const name of ['PORT', 'DATA_DIR', 'BUILTIN_MODEL', 'TEST_MESSAGES_FILE'])
    expect(output).toMatch(new RegExp(`^FAIL .*${name}`, 'm'));
});

test('doctor passes what works, and names the setting behind what does not', async () => {
  const well = await run(['doctor'], stack.env);
  expect(well).toEqual({ code: 0, output: expect.stringMatching(/ok +Postgres[^]*ok +Event Hubs/) });

  const { code, output } = await run(['doctor'], {
    ...stack.env,
    DATABASE_URL: 'postgres://me:hunter2@127.0.0.1:1/db',
    REDIS_URL: 'redis://127.0.0.1:1',
    EVENTHUB_NAME: 'other',
    AZURE_LANGUAGE_ENDPOINT: 'http://127.0.0.1:1',
    AZURE_LANGUAGE_KEY: 'hunter2',
    SOURCES: 'x,bluesky',
  });
  expect(code).toBe(1);
  for (const name of [
    'DATABASE_URL',
    'REDIS_URL',
    'EVENTHUB_NAME',
    'AZURE_LANGUAGE_ENDPOINT',
    'X_BEARER_TOKEN',
    'BLUESKY_URL',
  ]) {
    expect(output).toMatch(new RegExp(`^FAIL .*${name}`, 'm'));
  }
  expect(output).not.toContain('hunter2');
});

test.each([
  ['import missing/reviews.csv', 'Drop the file on the dashboard'],
  ['report --output missing/week.html', 'end the command with > FILE'],
  ['backup missing/undertone.backup', 'exec -T api undertone backup - > FILE'],
  ['restore missing/undertone.backup', '-T api restore - < FILE'],
  ['database-url', 'docker compose exec postgres psql'],
])('under Compose, and only there, `%s` names what works in a container', async (command, advice) => {
  const args = command.split(' ');
  const variables = { ...env, DATABASE_URL: stack.env.DATABASE_URL };
  expect(await run(args, { ...variables, UNDERTONE_STARTED_BY: 'compose' })).toEqual({
    code: 1,
    output: expect.stringContaining(advice),
  });
  expect(await run(args, variables)).toEqual({ code: 1, output: expect.not.stringContaining(advice) });
});
