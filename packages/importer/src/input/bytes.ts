import { pipeline, Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { createGunzip } from 'node:zlib';
import { describeError, errorCode } from '@undertone/core';
import { ImportError } from '../errors.js';
import {
  MAX_FILE_BYTES,
  MAX_PACKING_RATIO,
  MAX_UNPACKED_BYTES,
  MIB,
  SMALL_UNPACKED_BYTES,
} from '../limits.js';

export type Bytes = AsyncIterable<Buffer>;

export const PIECE_BYTES = 64 * 1024;

/**
 * The first `length` bytes or characters of a stream, in its own chunks, and the whole stream again. Reading
 * that stream empties `head`.
 */
export async function peek<Chunk extends { length: number }>(
  chunks: AsyncIterable<Chunk>,
  length: number,
  hasEnough = (): boolean => false,
): Promise<{ head: Chunk[]; all: AsyncIterable<Chunk> }> {
  const iterator = chunks[Symbol.asyncIterator]();
  const head: Chunk[] = [];
  let seen = 0;
  while (seen < length && !(seen > 0 && hasEnough())) {
    const next = await iterator.next();
    if (next.done) break;
    head.push(next.value);
    seen += next.value.length;
  }

  async function* all(): AsyncGenerator<Chunk> {
    try {
      while (head.length > 0) {
        yield head.shift()!;
        await setImmediate();
      }
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return { head, all: all() };
}

/**
 * Cuts a stream into pieces of one size. So the result never depends on how the network cut the file,
 * and other requests get a turn after each piece.
 */
export async function* evenPieces(bytes: Bytes): AsyncGenerator<Buffer> {
  let piece = Buffer.allocUnsafe(PIECE_BYTES);
  let filled = 0;
  for await (const chunk of bytes) {
    for (let at = 0; at < chunk.length;) {
      const copied = chunk.copy(piece, filled, at);
      at += copied;
      filled += copied;
      if (filled < PIECE_BYTES) continue;
      yield piece;
      await setImmediate();
      piece = Buffer.allocUnsafe(PIECE_BYTES);
      filled = 0;
    }
  }
  if (filled > 0) yield piece.subarray(0, filled);
}

export async function* withinFileLimit(bytes: Bytes): AsyncGenerator<Buffer> {
  let size = 0;
  for await (const chunk of bytes) {
    size += chunk.length;
    if (size > MAX_FILE_BYTES) {
      const limit = `${MAX_FILE_BYTES / MIB / 1024} GiB`;
      throw new ImportError('too-large', `The file is larger than the limit of ${limit}. Split or gzip it.`);
    }
    yield chunk;
  }
}

export async function* gunzipped(bytes: Bytes): AsyncGenerator<Buffer> {
  const gunzip = createGunzip({ chunkSize: PIECE_BYTES });
  // A failure on either side surfaces in the loop below.
  pipeline(Readable.from(bytes, { objectMode: false }), gunzip, () => undefined);
  let size = 0;
  try {
    for await (const chunk of gunzip as Bytes) {
      size += chunk.length;
      checkUnpacked(size, gunzip.bytesWritten);
      yield chunk;
    }
  } catch (error) {
    if (!errorCode(error)?.startsWith('Z_')) throw error;
    throw new ImportError('damaged', `The gzip file is damaged or cut short (${describeError(error)}).`);
  }
}

export function checkUnpacked(size: number, packedSize: number): void {
  if (size > MAX_UNPACKED_BYTES) {
    const limit = `${MAX_UNPACKED_BYTES / MIB / 1024} GiB`;
    throw new ImportError('too-large', `The file unpacks to more than the limit of ${limit}. Split it.`);
  }
  if (size > SMALL_UNPACKED_BYTES && size > packedSize * MAX_PACKING_RATIO) {
    throw new ImportError(
      'too-large',
      `The file unpacks to more than the limit of ${MAX_PACKING_RATIO} times its size. ` +
        'If it does hold posts, send them unpacked.',
    );
  }
}
