// A backup is gzip of text. Its first line is SIGNATURE and its second the manifest, in JSON. The rows of each
// of the manifest's tables follow in Postgres's COPY format, each table ended by END_OF_TABLE. Gzip's checksum
// shows damage. The file holds no SQL: the tables are made by the migrations that the manifest lists.
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { describeError, errorCode, UserError } from '@undertone/core';
import { z } from 'zod';

const SIGNATURE = 'Undertone backup, format 1\n';
const ANY_FORMAT = 'Undertone backup, format ';
export const END_OF_TABLE = '\\.\n';

const PIECE_BYTES = 4 * 2 ** 20;
// Far more than any row takes, so that a foreign file cannot use up the memory.
const LONGEST_LINE = 64 * 2 ** 20;

const manifestSchema = z.object({
  createdAt: z.iso.datetime(),
  migrations: z.array(z.int()).min(1),
  tables: z.array(z.object({ name: z.string(), columns: z.array(z.string()).min(1) })),
  /** The last value of each sequence that has been used. */
  sequences: z.array(z.object({ name: z.string(), value: z.int().positive() })),
});

export type Manifest = z.output<typeof manifestSchema>;

export function headerOf(manifest: Manifest): string {
  return `${SIGNATURE}${JSON.stringify(manifest)}\n`;
}

export function damaged(cause: string): UserError {
  return new UserError(`The backup is damaged or cut short (${cause})`);
}

/** Reads a backup in order: the manifest, the rows of each of its tables, and the end. */
export class BackupReader {
  private readonly chunks: AsyncIterator<Buffer, undefined>;
  private buffer: Buffer = Buffer.alloc(0);

  constructor(input: Readable) {
    // An error in either stream is thrown by the iterator.
    const text = pipeline(input, createGunzip({ chunkSize: 2 ** 18 }), () => undefined);
    this.chunks = text[Symbol.asyncIterator]();
  }

  async readManifest(): Promise<Manifest> {
    await this.fill(ANY_FORMAT.length);
    if (!this.startsWith(ANY_FORMAT)) throw notABackup();
    if ((await this.readLine()) !== SIGNATURE)
      throw new UserError('The backup was made by a newer Undertone; upgrade this one first');
    const line = await this.readLine();
    try {
      return manifestSchema.parse(JSON.parse(line));
    } catch {
      throw damaged('its list of tables cannot be read');
    }
  }

  /** The next table, in pieces of whole rows. */
  async *readRows(): AsyncGenerator<Buffer> {
    for (;;) {
      await this.fill(PIECE_BYTES);
      await this.fillLine();
      if (this.startsWith(END_OF_TABLE)) return void this.take(END_OF_TABLE.length);
      const end = this.buffer.indexOf(`\n${END_OF_TABLE}`);
      yield this.take((end === -1 ? this.buffer.lastIndexOf('\n') : end) + 1);
    }
  }

  /** Reads the end of the file. The checksum is verified only once this has resolved. */
  async readEnd(): Promise<void> {
    await this.fill(1);
    if (this.buffer.length > 0) throw damaged('it goes on after its last table');
  }

  private async readLine(): Promise<string> {
    await this.fillLine();
    return this.take(this.buffer.indexOf('\n') + 1).toString();
  }

  private async fillLine(): Promise<void> {
    while (!this.buffer.includes('\n')) {
      const { length } = this.buffer;
      if (length > LONGEST_LINE) throw damaged('a row is too long');
      await this.fill(2 * length + 1);
      if (this.buffer.length === length) throw damaged('it ends too soon');
    }
  }

  /** Reads until the buffer holds that many bytes, or the file ends. */
  private async fill(bytes: number): Promise<void> {
    const parts = [this.buffer];
    for (let { length } = this.buffer; length < bytes;) {
      const { value } = await this.chunks.next().catch(explainReadError);
      if (value === undefined) break;
      parts.push(value);
      length += value.length;
    }
    if (parts.length > 1) this.buffer = Buffer.concat(parts);
  }

  private startsWith(text: string): boolean {
    return this.buffer.toString('latin1', 0, text.length) === text;
  }

  private take(bytes: number): Buffer {
    const taken = this.buffer.subarray(0, bytes);
    this.buffer = this.buffer.subarray(bytes);
    return taken;
  }
}

/** Reads a backup to its end, and throws if it is not whole. */
export async function verifyBackup(input: Readable): Promise<Manifest> {
  const reader = new BackupReader(input);
  const manifest = await reader.readManifest();
  for (let left = manifest.tables.length; left > 0; left--) {
    const rows = reader.readRows();
    while (!(await rows.next()).done);
  }
  await reader.readEnd();
  return manifest;
}

function notABackup(): UserError {
  return new UserError('This is not a file that `undertone backup` wrote');
}

function explainReadError(error: unknown): never {
  const cause = describeError(error);
  if (cause === 'incorrect header check') throw notABackup();
  throw errorCode(error)?.startsWith('Z_')
    ? damaged(cause)
    : new UserError(`Cannot read the backup (${cause})`);
}
