import { errorCode, type Log } from '@undertone/core';
import pg from 'pg';
import { type Backend, enforceDeadline, OWN_BACKEND } from './connection-deadline.js';

export type Database = pg.Pool;
export type Transaction = pg.PoolClient;
export type Queryable = Database | Transaction;

const DEADLOCK = '40P01';
const READ_ONLY = '25006';

const SILENCE_MS = 15_000;
const CONNECT_MS = 10_000;

// Applied after connecting, since PgBouncer refuses them as start-up parameters.
const SESSION_SETTINGS = {
  TimeZone: 'UTC',
  DateStyle: 'ISO',
  default_transaction_isolation: 'read committed',
  // Compiling a query takes longer than running any of ours.
  jit: 'off',
  // One parallel worker halves a long count. More would only take cores from the pipeline.
  max_parallel_workers_per_gather: 1,
  // A frozen process must not keep its locks.
  idle_in_transaction_session_timeout: '30s',
  // Frees the locks of a replica whose machine has vanished within half a minute, not two hours.
  tcp_keepalives_idle: 10,
  tcp_keepalives_interval: 5,
  tcp_keepalives_count: 3,
  // Ends a statement whose client has gone. Not every system supports this, so it is set on Linux only.
  client_connection_check_interval: '5s',
};
// Unknown settings are skipped, so that an old server still connects and the start can report its version.
const APPLY_SETTINGS = `select count(set_config(key, value, false)) from json_each_text($1)
  where current_setting(key, true) is not null and (key <> 'client_connection_check_interval' or version() ~ 'linux')`;

// Every bigint here is a count or a sequence number, far below 2^53.
const types = new pg.TypeOverrides();
types.setTypeParser(pg.types.builtins.INT8, Number);

export interface DatabaseOptions extends Pick<pg.PoolConfig, 'max' | 'types'> {
  /** Further settings of Postgres for each connection, such as `statement_timeout`. */
  session?: Record<string, string | number>;
  /** How long a connection may give no sign of life before it is replaced. */
  silenceMs?: number;
}

/** A pool on which no wait is endless: see `enforceDeadline`. */
export function connectDatabase(
  url: string,
  log: Log,
  { session, silenceMs = SILENCE_MS, ...options }: DatabaseOptions = {},
): Database {
  const config = { connectionString: withExplicitSslMode(url), application_name: 'undertone' };

  async function setUp(client: pg.Client): Promise<void> {
    // A borrowed client reports a lost connection to its next query. Without a listener, this event would
    // also end the process.
    client.on('error', () => undefined);
    const backend = queryRow<Backend>(client, `${OWN_BACKEND}, (${APPLY_SETTINGS}) applied`, [
      { ...SESSION_SETTINGS, ...session },
    ]);
    enforceDeadline(client, backend, { silenceMs, config, log });
    await backend;
  }

  const pool = new pg.Pool({
    ...config,
    max: 6,
    // Short, since behind a pooler another service may be waiting for the connection.
    idleTimeoutMillis: 10_000,
    // Also limits the wait for a free connection.
    connectionTimeoutMillis: Math.min(CONNECT_MS, silenceMs),
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
    types,
    // eslint-disable-next-line @typescript-eslint/no-misused-promises -- The pool does await it.
    onConnect: (client) => setUp(client as pg.Client),
    ...options,
  });
  pool.on('error', (err) => log.debug({ err }, 'An idle database connection closed'));
  return pool;
}

/** `pg` treats these modes as `verify-full`, but prints a long warning unless that mode is named. */
function withExplicitSslMode(url: string): string {
  if (/[?&]uselibpqcompat=true/.test(url)) return url;
  return url.replace(/(?<=[?&]sslmode=)(prefer|require|verify-ca)(?=&|$)/, 'verify-full');
}

/**
 * Runs `work` in a transaction, and again if Postgres chose it as the loser of a deadlock.
 * The statement `first` is sent together with the `begin`, which saves a round trip.
 */
export async function transaction<T>(
  db: Database,
  work: (tx: Transaction) => Promise<T>,
  first?: string,
): Promise<T> {
  for (;;) {
    const tx = await db.connect();
    let broken = false;
    try {
      await tx.query(first === undefined ? 'begin' : `begin; ${first}`);
      const result = await work(tx);
      await tx.query('commit');
      return result;
    } catch (error) {
      // After a failover, an old connection can lead to a server that has become a replica.
      broken = errorCode(error) === READ_ONLY;
      await tx.query('rollback').catch(() => (broken = true));
      if (errorCode(error) !== DEADLOCK) throw error;
    } finally {
      tx.release(broken);
    }
  }
}

/** The row of a query that always gives exactly one. */
export async function queryRow<Row extends object>(
  db: Queryable | pg.Client,
  sql: string | pg.QueryConfig,
  values?: unknown[],
): Promise<Row> {
  const [row] = (await db.query<Row>(sql, values)).rows;
  if (row === undefined) throw new Error('A query that must give a row gave none');
  return row;
}
