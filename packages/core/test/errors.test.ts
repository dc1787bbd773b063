import { until } from '@undertone/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createLog, explainError, registerSecret, repeat, UserError } from '../src/index.js';

const withCode = (code: string) => Object.assign(new Error('Refused'), { code });

test.each([
  new UserError('Refused'),
  withCode('ECONNREFUSED'),
  withCode('42501'),
  new TypeError('fetch failed', { cause: withCode('ENOTFOUND') }),
])('the expected fault "%s" gets its remedy', (error) => {
  expect(explainError(error, 'Check Postgres')).toMatch(/Refused\. Check Postgres$/);
});

test.each([
  new TypeError('Oops'),
  withCode('42703'),
  new Error('Wrapped', { cause: new RangeError('Oops') }),
])('the bug "%s" blames nothing', (error) => {
  expect(explainError(error, 'Check Postgres')).toMatch(/^Unexpected error(?!.*Postgres)/);
});

test('a bug is logged once, even amid an outage, with its stack and without secrets', async () => {
  const lines = [];
  const write = vi.spyOn(process.stdout, 'write').mockImplementation((line) => lines.push(JSON.parse(line)));
  onTestFinished(() => write.mockRestore());
  registerSecret('a "secret" key');

  let runs = 0;
  const log = createLog('test', { logLevel: 'info', logFormat: 'json' });
  const loop = repeat({ name: 'Work', everyMs: 0, log }, async function faultyTask() {
    throw ++runs === 1 ? withCode('ECONNREFUSED') : new TypeError('Cannot read a "secret" key');
  });
  await until(() => runs === 3);
  await loop.stop();

  expect(lines).toMatchObject([
    { level: 'warn', err: 'Refused' },
    { level: 'error', err: 'Cannot read ***', stack: expect.stringContaining('faultyTask') },
  ]);
  expect(lines[0]).not.toHaveProperty('stack');
  expect(JSON.stringify(lines) + loop.problem()).not.toContain('secret');
});
