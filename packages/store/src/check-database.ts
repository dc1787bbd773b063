import { createLog, type Settings, UserError } from '@undertone/core';
import { databaseError } from './database-errors.js';
import { requireServiceAccess } from './database-needs.js';
import { connectDatabase, type Queryable, queryRow } from './database.js';
import { missingMigrations } from './migrate.js';

const FEWEST_CONNECTIONS = 30;

/** Says whether Undertone could start on this database, without changing it. */
export async function checkDatabase(
  url: string,
  settings: Pick<Settings, 'hub' | 'redisUrl'>,
): Promise<string> {
  const db = connectDatabase(url, createLog('check', { logLevel: 'silent', logFormat: 'json' }));
  try {
    await requireServiceAccess(db, settings);
    const { length } = await missingMigrations(db);
    await requireConnections(db);
    return length === 0 ? 'the schema is up to date' : `${length} migrations will run at the next start`;
  } catch (error) {
    throw databaseError(error);
  } finally {
    await db.end();
  }
}

/** Only `doctor` checks this. The start does not, since a quiet installation may need fewer connections. */
async function requireConnections(db: Queryable): Promise<void> {
  const { allowed } = await queryRow<{ allowed: number }>(
    db,
    `select least(current_setting('max_connections')::int - current_setting('superuser_reserved_connections')::int,
       case when not rolsuper then least(nullif(rolconnlimit, -1), nullif(datconnlimit, -1)) end) as allowed
     from pg_roles, pg_database where rolname = session_user and datname = current_database()`,
  );
  if (allowed >= FEWEST_CONNECTIONS) return;
  throw new UserError(
    `Postgres allows ${allowed} connections, and Undertone needs at least ${FEWEST_CONNECTIONS}. ` +
      'Raise max_connections, or the connection limit of the user or the database',
  );
}
