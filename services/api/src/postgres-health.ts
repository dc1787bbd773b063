import { errorCode, type Log, TimeoutError, withTimeout } from '@undertone/core';
import { connectDatabase, type Database, describeBlocker } from '@undertone/store';

const PING_MS = 4000;
const READ_MS = 10_000;
const LOCK_MS = 2000;
const LOCK_NOT_AVAILABLE = '55P03';
const QUERY_CANCELLED = '57014';

/** The message names the cause and the remedy. */
export class PostgresBusyError extends Error {}

/** A separate pool, so that the status answers while other queries wait. Postgres cancels slow reads. */
export function connectForStatus(url: string, log: Log): Database {
  return connectDatabase(url, log, {
    max: 4,
    session: { statement_timeout: READ_MS, lock_timeout: LOCK_MS },
  });
}

export async function pingPostgres(db: Database): Promise<void> {
  await withTimeout(PING_MS, 'It', () => db.query('select')).catch((error: unknown) => {
    throw error instanceof TimeoutError ? Object.assign(error, { code: 'ETIMEDOUT' }) : error;
  });
}

/** Settles within seconds, whatever Postgres does. The ping finds a server that is gone sooner than `read` would. */
export async function readInTime<T>(db: Database, read: () => Promise<T>): Promise<T> {
  const reading = withTimeout(READ_MS, 'Postgres', read).catch(async (error: unknown) => {
    if (errorCode(error) === LOCK_NOT_AVAILABLE) {
      const blocker = await withTimeout(PING_MS, 'It', () => describeBlocker(db)).catch(() => null);
      throw new PostgresBusyError(
        `A table in Postgres is locked. ${blocker ?? 'Look for a migration or a VACUUM FULL that is under way'}`,
      );
    }
    if (error instanceof TimeoutError || errorCode(error) === QUERY_CANCELLED) {
      throw new PostgresBusyError(
        `Postgres did not answer within ${READ_MS / 1000} s. Check its load and its log`,
      );
    }
    throw error;
  });
  return (await Promise.all([reading, pingPostgres(db)]))[0];
}
