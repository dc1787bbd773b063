import { existsSync, mkdtempSync, readdirSync, readlinkSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { ImportError, importPosts } from '../src/index.js';
import { bytesOf, refusal, repeated, run, workbook } from './support.js';

function* endless(start: string, again: string) {
  yield Buffer.from(start);
  const chunk = Buffer.from(again.repeat(Math.ceil(65_536 / again.length)));
  for (;;) yield chunk;
}

test.each<[string, string | Buffer]>([
  ['empty', ''],
  ['blank', ' \n\n'],
  ['a picture', Buffer.from('89504e470d0a1a0a0000000d49484452', 'hex')],
  ['a PDF', '%PDF-1.7\nsome words'],
  ['an old workbook', Buffer.from('d0cf11e0a1b11ae1', 'hex')],
  ['a web page', '<!DOCTYPE html>\n<p>Hello</p>'],
  ['noise', Buffer.from(Array.from({ length: 4096 }, (_, at) => (at * 167) % 251))],
  ['zeros', Buffer.alloc(4096)],
  ['printed by Python', "{'text': 'Hello'}\n{'text': 'Bye'}\n"],
  ['numbers', '1\n2\n3\n'],
  ['a table of something else', 'city,people\nOslo,700000\nBern,130000\n'],
  ['JSON of something else', '{\n  "name": "app",\n  "version": "1.0.0"\n}\n'],
])('a file that is %s is refused, saying what is accepted', async (_, file) => {
  expect(await refusal(file)).toMatchObject({
    kind: 'unrecognised',
    message: expect.stringContaining('Accepted are CSV'),
    published: 0,
  });
});

test.each([
  ['line', 'id,text\n1,', 'x', '8 MiB'],
  ['JSON string', '[{"text":"', 'x', '8 MiB'],
  ['nesting', '', '[', '100 levels'],
])('an endless %s is refused', async (_, start, again, limit) => {
  expect(await refusal(endless(start, again))).toMatchObject({
    kind: 'too-large',
    message: expect.stringContaining(limit),
  });
});

test('a file that unpacks out of all proportion is refused before any of it goes in', async () => {
  const bombs = [
    gzipSync('a\n'.repeat(10_000_000)),
    workbook({ Posts: [['text'], ['a'.repeat(20_000_000)]] }),
  ];
  for (const bomb of bombs) {
    expect(await refusal(bomb)).toMatchObject({
      kind: 'too-large',
      message: expect.stringContaining('500 times'),
      published: 0,
    });
  }
});

test('a gzip file that is cut short is refused', async () => {
  const file = gzipSync(repeated(500, (at) => `post ${at}`));
  expect(await refusal(file.subarray(0, -20))).toMatchObject({ kind: 'damaged', published: 0 });
});

test('whatever the bytes, the answer is a report or an ImportError', async () => {
  const bits = [
    ...'{}[]",:;\t\n\r \\',
    '"text"',
    'text',
    'id',
    'date',
    '"data"',
    '1',
    '3/4/21',
    'null',
    'é',
    '\0',
  ];
  await fc.assert(
    fc.asyncProperty(fc.array(fc.constantFrom(...bits), { maxLength: 40, size: 'max' }), async (parts) => {
      await run(parts.join('')).catch((error) => expect(error).toBeInstanceOf(ImportError));
    }),
    { numRuns: 500 },
  );
});

describe('publishing', () => {
  test('goes in batches, smaller ones for long texts', async () => {
    const sizes: number[] = [];
    const note = async (batch: unknown[]) => void sizes.push(batch.length);
    await importPosts(bytesOf(repeated(2500, (at) => `post ${at}`)), {}, note);
    await importPosts(bytesOf(repeated(20, () => 'x'.repeat(32_768))), {}, note);
    expect(sizes).toEqual([1000, 1000, 500, 16, 4]);
  });

  test('holds back the reading, and its error passes through and ends it', async () => {
    const failure = new Error('the hub is down');
    const input = bytesOf(endless('', 'One more post\n'));
    await expect(importPosts(input, {}, () => Promise.reject(failure))).rejects.toBe(failure);
    expect(input.destroyed).toBe(true);
  });
});

test.each([
  ['a gzip file', gzipSync(repeated(20_000, (at) => `post ${at}`)).subarray(0, -20)],
  ['a workbook', Buffer.concat([Buffer.from('PK\x03\x04'), Buffer.alloc(200_000)])],
  [
    'rows that wait on disk',
    Buffer.from(`date,text\n${repeated(1000, () => `3/4/21,${'x'.repeat(20_000)}`)}`),
  ],
])('a client that hangs up in %s leaves nothing behind', async (_, start) => {
  const folder = mkdtempSync(join(tmpdir(), 'importer-test-'));
  vi.stubEnv('TMPDIR', folder);
  onTestFinished(() => {
    vi.unstubAllEnvs();
    rmSync(folder, { recursive: true });
  });
  const hangUp = new Error('aborted');
  async function* upload() {
    yield start;
    throw hangUp;
  }

  await expect(importPosts(upload(), {}, async () => {})).rejects.toBe(hangUp);
  expect([...readdirSync(folder), ...openFiles().filter((path) => path.startsWith(folder))]).toEqual([]);
});

function openFiles() {
  const links = existsSync('/proc/self/fd') ? readdirSync('/proc/self/fd') : [];
  return links
    .map((fd) => `/proc/self/fd/${fd}`)
    .flatMap((link) => (existsSync(link) ? readlinkSync(link) : []));
}
