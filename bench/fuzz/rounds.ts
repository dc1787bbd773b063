import assert from 'node:assert';
import { writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { postInputSchema } from '@undertone/core';
import { textOfHtml } from '@undertone/core/html';
import { ImportError, type ImportOptions, importPosts } from '@undertone/importer';
import { seededRandom } from '@undertone/testing';
import { zipSync } from 'fflate';
import { feedsOfPage } from '../../services/producer/src/sources/feeds/discovery.js';
import { decodeBody, parseItems } from '../../services/producer/src/sources/feeds/items.js';
import { FEEDS, FILES, PAGE, PARQUET, TOKENS, WORKBOOK } from './samples.js';

const OPTIONS: ImportOptions[] = [
  { textColumn: '2' },
  { textColumn: 'text', dayFirst: true },
  { dateColumn: 'none', idColumn: '1' },
  { topicColumn: '1', retweets: 'keep' },
  { encoding: 'shift_jis', timezone: 'Asia/Tokyo' },
];

const [seconds, seed, inputPath] = process.argv.slice(2) as [string, string, string];
const random = seededRandom(Number(seed));
const below = (limit: number): number => Math.floor(random() * limit);
const pick = <Item>(items: Item[]): Item => items[below(items.length)]!;

const outcomes: Record<string, number> = {};
let slowest = { ms: 0, bytes: 0, outcome: '' };
for (const end = Date.now() + Number(seconds) * 1000; Date.now() < end;) {
  const [input, read] = nextRound();
  writeFileSync(inputPath, input);
  const started = performance.now();
  const outcome = await read(input);
  outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
  const ms = Math.round(performance.now() - started);
  if (ms > slowest.ms) slowest = { ms, bytes: input.length, outcome };
}
console.log(`Seed ${seed}: no crash and no hang`, outcomes, { slowest });

function nextRound(): [Buffer, (input: Buffer) => Promise<string>] {
  const kind = random();
  if (kind < 0.15) return [mutated(pick(FEEDS)), readFeed];
  if (kind < 0.25) return [mutated(PAGE), readPage];
  // Each Parquet file costs a process.
  if (kind < 0.253) return [withByteChanged(PARQUET), importFile];
  if (kind < 0.35) {
    const part = pick(Object.keys(WORKBOOK));
    return [zipped({ ...WORKBOOK, [part]: mutated(WORKBOOK[part]!) }), importFile];
  }
  const file = mutated(pick(FILES));
  if (kind < 0.4) return [zipped({ 'a.csv': file, 'b.json': pick(FILES) }), importFile];
  if (kind < 0.45) return [withByteChanged(pick([gzipSync(file), zipped({ 'a.csv': file })])), importFile];
  return [file, importFile];
}

async function importFile(input: Buffer): Promise<string> {
  const options = random() < 0.7 ? {} : pick(OPTIONS);
  try {
    const { rows, accepted, skipped, warnings } = await importPosts(
      Readable.from([input]),
      options,
      (events) => {
        for (const event of events) postInputSchema.parse(event);
        return Promise.resolve();
      },
    );
    assert.equal(accepted + skipped.empty + skipped.invalid + skipped.retweets, rows);
    assert(accepted > 0 || warnings.length > 0, 'No posts, and no warning');
    return 'imported';
  } catch (error) {
    if (error instanceof ImportError) return `refused as ${error.kind}`;
    console.error('Options:', options);
    throw error;
  }
}

async function readFeed(input: Buffer): Promise<string> {
  return parseItems(await decodeBody(input)) ? 'feed read' : 'feed refused';
}

async function readPage(input: Buffer): Promise<string> {
  const html = await decodeBody(input);
  textOfHtml(html);
  feedsOfPage(html, new URL('https://shop.example/'));
  return 'page read';
}

function mutated(sample: Buffer): Buffer {
  let bytes = sample;
  for (let steps = 1 + below(4); steps > 0; steps--) {
    const at = below(bytes.length);
    const [before, after] = [bytes.subarray(0, at), bytes.subarray(at)];
    const piece = after.subarray(0, 1 + below(40));
    // Long runs find what takes quadratic time.
    const times = random() < 0.03 ? below(30_000) : 1 + below(3);
    const repeated = (part: Buffer): Buffer[] => Array<Buffer>(times).fill(part);
    const changes = [
      () => [before, ...repeated(Buffer.from(pick(TOKENS))), after],
      () => [before, Buffer.from(pick(TOKENS)), after.subarray(piece.length)],
      () => [before, ...repeated(piece), after],
      () => [before, after.subarray(piece.length)],
      () => [before, pick(FILES).subarray(below(100))],
      () => [withByteChanged(bytes)],
    ];
    bytes = Buffer.concat(pick(changes)());
  }
  return bytes;
}

function withByteChanged(bytes: Buffer): Buffer {
  const copy = Buffer.from(bytes);
  copy[below(copy.length)] = below(256);
  return copy;
}

function zipped(files: Record<string, Buffer>): Buffer {
  return Buffer.from(zipSync(files, { level: 1 }));
}
