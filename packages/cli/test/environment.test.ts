import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { SETTING_NAMES } from '@undertone/core';
import { expect, test } from 'vitest';
import { parseEnvFile } from '../src/environment.js';

const file = (path) => readFileSync(new URL(`../../../${path}`, import.meta.url), 'utf8');

test.each([
  'TOPICS=#Azure',
  'TOPICS=Azure,#Cloud',
  'TOPICS=Azure, #Cloud',
  'export TOPICS= #Azure',
  'API_KEY=abc#def',
])('the line %s, which Node would cut short, is refused', (line) =>
  expect(() => parseEnvFile(Buffer.from(`PORT=1\n${line}\n`))).toThrow(/outside quotes/),
);

test('quotes, comments and the ways Windows saves a file are read', () => {
  const text = '\uFEFFTOPICS="#Azure, é"\r\n# TOPICS=#old\r\nPORT=3001 # a comment\r\n';
  for (const bytes of [
    Buffer.from(text),
    Buffer.from(text, 'utf16le'),
    Buffer.from(text, 'utf16le').swap16(),
  ]) {
    expect(parseEnvFile(bytes)).toEqual({ TOPICS: '#Azure, é', PORT: '3001' });
  }
});

test('the examples use no double quotes, between which Compose would replace a $', () => {
  expect(file('.env.example')).not.toMatch(/="/);
  expect(parseEnvFile(Buffer.from("API_KEY='$ecret#k3y$Part'"))).toEqual({ API_KEY: '$ecret#k3y$Part' });
});

const ROOT = new URL('../../../', import.meta.url);

test.skipIf(!existsSync(new URL('.git', ROOT)))('Git for Windows checks the command out as it is', () => {
  const checkOut = ['-c', 'core.autocrlf=true', 'cat-file', '--filters', 'HEAD:bin/undertone.js'];
  expect(execFileSync('git', checkOut, { cwd: ROOT, encoding: 'utf8' })).toMatch(/^#!\/usr\/bin\/env node\n/);
});

test('the manual explains every setting, and Compose passes on all that apply to it', () => {
  expect(SETTING_NAMES.filter((name) => !file('docs/settings.md').includes(`\`${name}\``))).toEqual([]);
  expect(SETTING_NAMES.filter((name) => !file('docker-compose.yml').includes(`\n  ${name}:`))).toEqual([
    'DATA_DIR',
    'WORKERS',
  ]);
});
