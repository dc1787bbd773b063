import { fork } from 'node:child_process';
import { on } from 'node:events';
import type { FileHandle } from 'node:fs/promises';
import { extname } from 'node:path';
import { printable } from '@undertone/core';
import { ImportError } from '../errors.js';
import { MAX_ROW_GROUP_BYTES, MAX_UNPACKED_BYTES, MIB } from '../limits.js';
import type { FileContext, Rows } from '../types.js';
import { type JsonRow, readRecords } from './json-records.js';
import type { ParquetMessage } from './parquet-process.js';

const MOST_HEAP_MEGABYTES = 1024;

export function readParquet(file: FileHandle, context: FileContext): Rows {
  context.format = 'parquet';
  return readRecords(rowsOf(file, context), context);
}

/**
 * Decodes the file in a separate process. The decoder reads a whole row group at once and trusts the sizes
 * that the file declares. In the API it would block other requests, and a damaged file could use up the
 * memory.
 */
async function* rowsOf(file: FileHandle, context: FileContext): AsyncGenerator<JsonRow[]> {
  // Some damage sends the decoder into an endless loop. A sound file needs well under a second for a megabyte.
  const patienceMs = Math.min(10_000 + (await file.stat()).size / 1000, 120_000);
  const extension = extname(import.meta.url);
  const child = fork(new URL(`parquet-process${extension}`, import.meta.url), {
    execArgv: [
      `--max-old-space-size=${MOST_HEAP_MEGABYTES}`,
      ...(extension === '.ts' ? ['--import', 'tsx'] : []),
    ],
    stdio: [file.fd, 'ignore', 'ignore', 'ipc'],
  });
  const messages = on(child, 'message', { close: ['disconnect'] }) as AsyncIterator<
    [ParquetMessage],
    undefined
  >;
  let row = 0;
  try {
    for (;;) {
      const timer = setTimeout(() => child.kill('SIGKILL'), patienceMs);
      const { value: [message] = [] } = await messages.next().finally(() => clearTimeout(timer));
      if (message === undefined) throw damaged('reading it took too much time or memory');
      if (message.type === 'end') return;
      if (message.type === 'error') throw damaged(message.cause);
      if (message.type === 'sizes') checkSizes(message.rowGroups);
      // The next rows are requested before these are used, so that both processes work at once.
      child.send('next', () => undefined);
      if (message.type !== 'rows') continue;
      context.bytesRead += message.json.length;
      if (context.bytesRead > MAX_UNPACKED_BYTES)
        throw tooLarge('The Parquet file unpacks to', MAX_UNPACKED_BYTES, 'Split it');
      yield (JSON.parse(message.json) as unknown[]).map((value) => ({ row: ++row, value }));
    }
  } finally {
    child.kill('SIGKILL');
  }
}

function checkSizes(rowGroups: number[]): void {
  if (rowGroups.every((bytes) => bytes <= MAX_ROW_GROUP_BYTES)) return;
  throw tooLarge(
    'A row group of the Parquet file has',
    MAX_ROW_GROUP_BYTES,
    'Save it with a smaller row_group_size, or as CSV',
  );
}

function tooLarge(subject: string, limit: number, remedy: string): ImportError {
  return new ImportError('too-large', `${subject} more than the limit of ${limit / MIB} MiB. ${remedy}.`);
}

function damaged(cause: string): ImportError {
  return new ImportError(
    'damaged',
    `The Parquet file is damaged or cut short (${printable(cause.slice(0, 100))}).`,
  );
}
