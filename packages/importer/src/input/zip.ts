import type { FileHandle } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { crc32 } from 'node:zlib';
import { describeError } from '@undertone/core';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { ImportError } from '../errors.js';
import { MAX_ZIP_ENTRIES } from '../limits.js';
import { type Bytes, checkUnpacked } from './bytes.js';
import { readRange } from './temp-file.js';

export interface Zip {
  /** In lower case. */
  names: string[];
  read(name: string): Bytes;
}

const MAY_HOLD_DATA = /\.(xml|rels|js|csv|tsv|txt|json|jsonl|ndjson|xlsx|parquet)$/i;

/** Lists the entries of a zip file that may hold data; the pictures beside them are never unpacked. */
export async function openZip(file: FileHandle): Promise<Zip> {
  const { size } = await file.stat();
  const entries = new Map<string, Entry>();
  let zip: ZipFile;
  try {
    zip = await yauzl.fromRandomAccessReaderPromise(new HandleReader(file), size, { autoClose: false });
    if (zip.entryCount > MAX_ZIP_ENTRIES) {
      throw new ImportError(
        'too-large',
        `The zip file has more than the limit of ${MAX_ZIP_ENTRIES} entries.`,
      );
    }
    for await (const entry of zip.eachEntry()) {
      if (MAY_HOLD_DATA.test(entry.fileName)) entries.set(entry.fileName.toLowerCase(), entry);
    }
  } catch (error) {
    throw damaged(error);
  }

  let unpacked = 0;
  async function* read(name: string): AsyncGenerator<Buffer> {
    try {
      const entry = entries.get(name);
      if (entry === undefined) throw new Error('a part is missing');
      // The declared size can be trusted, since yauzl stops an entry that turns out longer.
      checkUnpacked(entry.uncompressedSize, entry.compressedSize);
      checkUnpacked((unpacked += entry.uncompressedSize), size);
      let checksum = 0;
      for await (const chunk of (await zip.openReadStreamPromise(entry)) as Bytes) {
        checksum = crc32(chunk, checksum);
        yield chunk;
      }
      if (checksum !== entry.crc32) throw new Error('a part fails its checksum');
    } catch (error) {
      throw damaged(error);
    }
  }
  return { names: [...entries.keys()], read };
}

function damaged(error: unknown): ImportError {
  if (error instanceof ImportError) return error;
  return new ImportError(
    'damaged',
    `The workbook or zip file is damaged or cut short (${describeError(error).slice(0, 100)}).`,
  );
}

/** Leaves closing the file to its owner, which yauzl's own reader does not. */
class HandleReader extends yauzl.RandomAccessReader {
  constructor(private readonly file: FileHandle) {
    super();
  }

  override _readStreamForRange(start: number, end: number): Readable {
    return Readable.from(readRange(this.file, start, end), { objectMode: false });
  }
}
