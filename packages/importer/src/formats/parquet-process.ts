// Decodes the Parquet file on its standard input for parquet.ts. After each message it waits to be asked for more.
import { once } from 'node:events';
import { fstatSync, readSync } from 'node:fs';
import { type AsyncBuffer, parquetMetadataAsync, parquetReadObjects } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';

export type ParquetMessage =
  | { type: 'sizes'; rowGroups: number[] }
  | { type: 'rows'; json: string }
  | { type: 'error'; cause: string }
  | { type: 'end' };

const MESSAGE_CHARACTERS = 256 * 1024;

const file: AsyncBuffer = {
  byteLength: fstatSync(0).size,
  slice(start, end = file.byteLength) {
    const bytes = new Uint8Array(Math.min(end, file.byteLength) - start);
    readSync(0, bytes, 0, bytes.length, start);
    return bytes.buffer;
  },
};

try {
  await sendRows();
  await send({ type: 'end' });
} catch (error) {
  await send({ type: 'error', cause: (error as Error).message });
}

async function sendRows(): Promise<void> {
  const metadata = await parquetMetadataAsync(file);
  await send({ type: 'sizes', rowGroups: metadata.row_groups.map((group) => Number(group.total_byte_size)) });
  let rowStart = 0;
  for (const group of metadata.row_groups) {
    const rowEnd = rowStart + Number(group.num_rows);
    let rows: string[] = [];
    let characters = 0;
    for (const row of await parquetReadObjects({ file, metadata, compressors, rowStart, rowEnd })) {
      rows.push(JSON.stringify(row, asJson));
      characters += rows.at(-1)!.length;
      if (characters < MESSAGE_CHARACTERS) continue;
      await send({ type: 'rows', json: `[${rows.join()}]` });
      [rows, characters] = [[], 0];
    }
    await send({ type: 'rows', json: `[${rows.join()}]` });
    rowStart = rowEnd;
  }
}

/** A 64-bit id keeps its digits as a string. Pictures and other bytes are left out. */
function asJson(_: string, value: unknown): unknown {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  return value instanceof Uint8Array ? null : value;
}

async function send(message: ParquetMessage): Promise<void> {
  process.send!(message);
  await once(process, 'message');
}
