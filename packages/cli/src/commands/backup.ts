import { randomBytes } from 'node:crypto';
import { createWriteStream, existsSync, fstatSync, statSync } from 'node:fs';
import { open, realpath, rename, rm } from 'node:fs/promises';
import type { Writable } from 'node:stream';
import { createLog, describeError, isUnexpected, printable, readSettings, UserError } from '@undertone/core';
import { connectForBackup, writeBackup } from '@undertone/store';
import { composeFileAdvice } from '../compose-advice.js';
import { findDatabase } from '../local/find-database.js';
import { stopSignal } from '../signals.js';
import { count } from '../terminal.js';

/** Copies everything into `file`, or for `-` to the standard output. */
export async function backup(file: string): Promise<void> {
  if (file === '-' && process.stdout.isTTY)
    throw new UserError(
      'A backup is not for reading. Name a file, or add > FILE; under Compose, also add -T',
    );
  const signal = stopSignal();
  // The log is silent, since it would end up in a backup written to the standard output.
  const log = createLog('backup', { logLevel: 'silent', logFormat: 'json' });
  const source = await findDatabase(readSettings(process.env), log, { create: false });
  const db = connectForBackup(source.url, log);
  try {
    const posts = await writeTo(file, (output) => writeBackup(db, output, signal));
    const report = printable(`Backed up ${source.place}, with ${count(posts, 'scored post')}`);
    console.error(report);
  } catch (error) {
    if (isUnexpected(error)) throw error;
    const cause = signal.aborted ? 'it was interrupted' : describeError(error);
    const advice = composeFileAdvice(error, 'Run: docker compose exec -T api undertone backup - > FILE');
    throw new UserError(`No backup of ${source.place} was made: ${cause}${advice}`);
  } finally {
    await db.end();
    await source.stop();
  }
}

async function writeTo<T>(file: string, write: (output: Writable) => Promise<T>): Promise<T> {
  // For a redirected output, `process.stdout` does not report a write that only partly fits on the disk.
  if (file === '-') return write(fstatSync(1).isFile() ? createWriteStream('', { fd: 1 }) : process.stdout);
  if (!existsSync(file)) return writeWhole(file, write);
  if (statSync(file).isFile()) return writeWhole(await realpath(file), write);
  // A pipe or a device must not be replaced by a file.
  return write((await open(file, 'w')).createWriteStream());
}

/** The file gets its name only once all of it is on the disk, so a failure spoils no earlier backup. */
async function writeWhole<T>(path: string, write: (output: Writable) => Promise<T>): Promise<T> {
  const draft = `${path}.${randomBytes(4).toString('hex')}.partial`;
  const output = (await open(draft, 'wx', 0o600)).createWriteStream({ flush: true });
  try {
    const result = await write(output);
    await rename(draft, path);
    return result;
  } finally {
    output.destroy();
    await rm(draft, { force: true });
  }
}
