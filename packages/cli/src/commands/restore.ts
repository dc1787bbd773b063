import { createReadStream, statSync } from 'node:fs';
import { createLog, describeError, isUnexpected, printable, readSettings, UserError } from '@undertone/core';
import { createHubTables } from '@undertone/local-hub';
import { connectForBackup, restoreBackup, verifyBackup } from '@undertone/store';
import { composeFileAdvice } from '../compose-advice.js';
import { findDatabase } from '../local/find-database.js';
import { count } from '../terminal.js';

/** Replaces this installation's data with the backup in `file`, or on the standard input for `-`. */
export async function restore(file: string, { replace }: { replace?: boolean }): Promise<void> {
  if (file === '-' && process.stdin.isTTY)
    throw new UserError('Name the backup, or add < FILE; under Compose, also add -T');
  const settings = readSettings(process.env);
  const log = createLog('restore', settings);
  try {
    // A file is verified before a database is made for it. A pipe is not, since it can be read only once.
    if (file !== '-' && !statSync(file).isFIFO()) await verifyBackup(createReadStream(file));
    const target = await findDatabase(settings, log, { create: true });
    const db = connectForBackup(target.url, log);
    const input = file === '-' ? process.stdin : createReadStream(file);
    const { posts, createdAt } = await restoreBackup(db, input, { replace, createHubTables }).finally(() =>
      db.end().then(() => target.stop()),
    );
    console.log(
      printable(
        `Restored the backup of ${createdAt} into ${target.place}, with ${count(posts, 'scored post')}`,
      ),
    );
  } catch (error) {
    if (isUnexpected(error)) throw error;
    const advice = composeFileAdvice(error, 'Run: docker compose run --rm --no-deps -T api restore - < FILE');
    throw new UserError(`Nothing was restored: ${describeError(error)}${advice}`);
  }
}
