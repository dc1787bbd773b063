import { randomUUID } from 'node:crypto';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Bytes, PIECE_BYTES } from './bytes.js';

/** Opens a file that is already unlinked, so that not even a crash leaves it behind. Close it when done. */
export async function openTempFile(): Promise<FileHandle> {
  const path = join(tmpdir(), `undertone-import-${randomUUID()}`);
  const file = await open(path, 'ax+', 0o600);
  await unlink(path);
  return file;
}

/** Stores a stream, for a reader that has to start at its end. */
export async function* inTempFile<Item>(
  bytes: Bytes,
  read: (file: FileHandle) => AsyncGenerator<Item, void>,
): AsyncGenerator<Item, void> {
  const file = await openTempFile();
  try {
    for await (const piece of bytes) await file.appendFile(piece);
    yield* read(file);
  } finally {
    await file.close();
  }
}

export async function* readRange(file: FileHandle, start: number, end: number): AsyncGenerator<Buffer> {
  for (let at = start; at < end;) {
    const buffer = Buffer.allocUnsafe(Math.min(PIECE_BYTES, end - at));
    const { bytesRead } = await file.read(buffer, 0, buffer.length, at);
    if (bytesRead === 0) return;
    at += bytesRead;
    yield buffer.subarray(0, bytesRead);
  }
}
