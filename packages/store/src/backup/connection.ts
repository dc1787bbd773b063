import type { Log } from '@undertone/core';
import { connectDatabase, type Database } from '../database.js';

/** For backups and restores, which take as long as they take and must not pass for a running service. */
export function connectForBackup(url: string, log: Log): Database {
  return connectDatabase(url, log, {
    max: 1,
    session: {
      application_name: 'undertone backup',
      statement_timeout: 0,
      idle_in_transaction_session_timeout: 0,
      transaction_timeout: 0,
      // Versions of posts are floats, and a rounded one would let an old copy win.
      extra_float_digits: 3,
    },
  });
}
