import { isUtf8 } from 'node:buffer';
import { readFile, stat } from 'node:fs/promises';
import {
  describeError,
  errorCode,
  isLongerThan,
  MAX_TEXT_CHARACTERS,
  printable,
  storable,
  UserError,
} from '@undertone/core';
import iconv from 'iconv-lite';

const LARGEST_MB = 50;
// UTF-32 comes first, because its little-endian mark starts like that of UTF-16.
const BYTE_ORDER_MARKS = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
  ['efbbbf', 'utf-8'],
] as const;

/** The lines of TEST_MESSAGES_FILE that are not blank. */
export async function readMessages(file: string): Promise<string[]> {
  const refuse = (problem: string): never => {
    throw new UserError(printable(`TEST_MESSAGES_FILE (${file}) ${problem}`));
  };
  const unreadable = (error: unknown): never =>
    refuse(
      errorCode(error) === 'ENOENT'
        ? 'does not exist; correct the path, or unset it to use the built-in messages'
        : `cannot be read: ${describeError(error)}`,
    );

  const facts = await stat(file).catch(unreadable);
  if (!facts.isFile()) refuse('is not a file; name a text file with one message a line');
  if (facts.size > LARGEST_MB * 1e6) refuse(`is over ${LARGEST_MB} MB; load it with "undertone import"`);
  const bytes = await readFile(file).catch(unreadable);
  const encoding = encodingOf(bytes);
  const text = iconv.decode(bytes, encoding);

  // trim() also takes off the byte-order marks that joining files leaves, and ^Z is how DOS ends a file.
  const lines = text.split(/\r\n|[\r\n]/).map((line) => line.replaceAll('\x1a', '').trim());
  const mixed = encoding === 'utf-8' && !isUtf8(bytes);
  const garbled = lines.findIndex((line) => line.includes('\0') || (mixed && line.includes('\uFFFD')));
  if (garbled >= 0) refuse(`is not plain text in line ${garbled + 1}; save it as UTF-8, one message a line`);
  const tooLong = lines.findIndex((line) => isLongerThan(line, MAX_TEXT_CHARACTERS));
  if (tooLong >= 0) refuse(`has over ${MAX_TEXT_CHARACTERS} characters in line ${tooLong + 1}; shorten it`);
  const messages = lines.filter(Boolean).map(storable);
  return messages.length > 0 ? messages : refuse('has no messages; write one a line');
}

function encodingOf(bytes: Buffer): string {
  const start = bytes.toString('hex', 0, 4);
  const marked = BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  // Text is full of zero bytes only in UTF-16, whose byte order the library tells from where they lie.
  const sample = bytes.subarray(0, 4096);
  if (sample.filter((byte) => byte === 0).length > sample.length / 10) return 'utf-16';
  // Windows-1252 hardly ever forms a UTF-8 character by chance.
  return isUtf8(bytes) || /[^\p{ASCII}\uFFFD]/u.test(bytes.toString()) ? 'utf-8' : 'windows-1252';
}
