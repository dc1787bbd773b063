import type { Log } from '@undertone/core';
import { connectDatabase, type Database } from '../database.js';

/** A pool for backups and restores, which have no time limit and must not look like a running service. */
export function connectForBackup(url: string, log: Log): Database {
  return connectDatabase(url, log, {
    max: 1,
    session: {
      application_name: 'undertone backup',
      statement_timeout: 0,
      idle_in_transaction_session_timeout: 0,
      transaction_timeout: 0,
      // A post's version is a float. If it were rounded, an old copy could win.
      extra_float_digits: 3,
    },
  });
}
