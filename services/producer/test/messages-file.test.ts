import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { topicMatcher, UserError } from '@undertone/core';
import iconv from 'iconv-lite';
import { afterAll, expect, test } from 'vitest';
import { readMessages } from '../src/sources/test-source/messages-file.js';
import { SAMPLE_POSTS } from '../src/sources/test-source/sample-posts.js';

const folder = mkdtempSync(join(tmpdir(), 'undertone-messages-'));
afterAll(() => rmSync(folder, { recursive: true }));

function read(content: string | Buffer) {
  writeFileSync(join(folder, 'messages.txt'), content);
  return readMessages(join(folder, 'messages.txt'));
}

const MESSAGES = ['Café, “great” – 5 €', '404'];
const TEXT = MESSAGES.join('\n');

test.each([
  ['CRLF and blank lines', `\r\n${MESSAGES.join(' \r\n\t\r\n')}\r\n`],
  ['bare CR', MESSAGES.join('\r')],
  ['Windows-1252', iconv.encode(TEXT, 'windows-1252')],
  ...['utf-8', 'utf-16le', 'utf-16be', 'utf-32le'].map((name) => [
    `${name} with a mark`,
    iconv.encode(TEXT, name, { addBOM: true }),
  ]),
  ...['utf-16le', 'utf-16be'].map((name) => [name, iconv.encode(TEXT, name)]),
] as [string, Buffer][])('reads %s', async (_, content) => expect(await read(content)).toEqual(MESSAGES));

test.each([
  ['\uFEFF \r\n', /has no messages/],
  [`fine\n${'a'.repeat(32_769)}`, /characters in line 2/],
  ['A first message\nA second one\0\n', /not plain text in line 2/],
  [Buffer.concat([Buffer.from('Café\nCaf'), Buffer.of(0xe9)]), /not plain text in line 2/],
  [Buffer.from('504b0304140000000800', 'hex'), /not plain text/],
])('refuses a bad file (%#)', (content, problem) => expect(read(content)).rejects.toThrow(problem));

test('names the setting and the path of a file that is not there', async () => {
  const error = await readMessages(join(folder, 'absent.txt')).catch((error) => error);
  expect(error).toBeInstanceOf(UserError);
  expect(error.message).toMatch(/^TEST_MESSAGES_FILE \(.*absent.txt\) does not exist/);
  await expect(readMessages(folder)).rejects.toThrow(/is not a file/);
});

test('every built-in message matches the default topic', () => {
  const match = topicMatcher([{ name: 'Azure', terms: ['Azure'], exclude: [], languages: [] }]);
  expect(SAMPLE_POSTS.filter((text) => match(text, null).length === 0)).toEqual([]);
});
