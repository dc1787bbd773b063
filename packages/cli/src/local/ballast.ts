// The ballast is a file that only takes up space. On a full disk, Postgres cannot recover from a crash, so no
// post can be deleted. Removing the ballast gives Postgres room to recover.
import { randomBytes } from 'node:crypto';
import { existsSync, rmSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { isExhausted, type Log, measureDisk, repeat, type Running } from '@undertone/core';

const FILE = 'ballast';
// Room for two files of Postgres's write-ahead log.
const BYTES = 32 * 2 ** 20;

export function keepBallast(folder: string, log: Log): Running {
  const path = join(folder, FILE);
  return repeat({ name: 'Setting space aside', everyMs: 10_000, log }, async () => {
    const disk = measureDisk(folder);
    if (existsSync(path) || disk === undefined || disk.free < 2 * disk.reserve + BYTES) return;
    // The bytes are random, since some file systems compress zeros to nothing.
    await writeFile(path, randomBytes(BYTES));
  });
}

export function releaseBallastIfNeeded(folder: string): void {
  if (isExhausted(measureDisk(folder))) rmSync(join(folder, FILE), { force: true });
}
