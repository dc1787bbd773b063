import type { FileHandle } from 'node:fs/promises';
import { setImmediate } from 'node:timers/promises';
import { openTempFile } from './input/temp-file.js';
import { MIB } from './limits.js';
import type { Row, Rows } from './types.js';

const MOST_IN_MEMORY = 16 * MIB;

/** Rows that wait until a later row shows how to read them: in memory at first, then on disk. */
export class RowBuffer {
  private readonly inMemory: Buffer[] = [];
  private readonly lengthsOnDisk: number[] = [];
  private size = 0;
  private file: FileHandle | undefined;

  get isEmpty(): boolean {
    return this.size === 0;
  }

  async add(rows: Row[]): Promise<void> {
    const json = Buffer.from(JSON.stringify(rows));
    this.size += json.length;
    if (this.size <= MOST_IN_MEMORY) {
      this.inMemory.push(json);
      return;
    }
    this.file ??= await openTempFile();
    await this.file.appendFile(json);
    this.lengthsOnDisk.push(json.length);
  }

  async *drain(): Rows {
    for (const json of this.inMemory.splice(0)) {
      yield JSON.parse(json.toString()) as Row[];
      await setImmediate();
    }
    let position = 0;
    for (const length of this.lengthsOnDisk.splice(0)) {
      const { buffer } = await this.file!.read(Buffer.allocUnsafe(length), 0, length, position);
      position += length;
      yield JSON.parse(buffer.toString()) as Row[];
    }
    await this.close();
  }

  async close(): Promise<void> {
    await this.file?.close();
    this.file = undefined;
    this.size = 0;
  }
}
