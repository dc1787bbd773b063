import { errorCode, type Log } from '@undertone/core';
import pg from 'pg';

export type Database = pg.Pool;
export type Transaction = pg.PoolClient;
export type Queryable = Database | Transaction;

const DEADLOCK = '40P01';

const SESSION_SETTINGS = [
  'TimeZone=UTC',
  // Compiling a query takes longer than running any of ours.
  'jit=off',
  // One helper halves a long count. More would only take cores from the pipeline.
  'max_parallel_workers_per_gather=1',
  // Frees the locks of a replica whose machine has vanished within half a minute, not two hours.
  'tcp_keepalives_idle=10',
  'tcp_keepalives_interval=5',
  'tcp_keepalives_count=3',
];

// Every bigint here is a count or a sequence number, far below 2^53.
const types = new pg.TypeOverrides();
types.setTypeParser(pg.types.builtins.INT8, Number);

export function connectDatabase(url: string, log: Log, options: pg.PoolConfig = {}): Database {
  const pool = new pg.Pool({
    connectionString: url,
    application_name: 'undertone',
    max: 6,
    idleTimeoutMillis: 60_000,
    connectionTimeoutMillis: 10_000,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
    // A frozen process must not keep its locks.
    idle_in_transaction_session_timeout: 30_000,
    options: SESSION_SETTINGS.map((setting) => `-c ${setting}`).join(' '),
    types,
    ...options,
  });
  pool.on('error', (err) => log.debug({ err }, 'An idle database connection closed'));
  // A borrowed client reports a lost connection to its next query; unheard, the event would end the process.
  pool.on('connect', (client) => client.on('error', () => undefined));
  return pool;
}

/** Runs `work` in a transaction, and again if Postgres chose it as the loser of a deadlock. */
export async function transaction<T>(db: Database, work: (tx: Transaction) => Promise<T>): Promise<T> {
  for (;;) {
    const tx = await db.connect();
    let broken = false;
    try {
      await tx.query('begin');
      const result = await work(tx);
      await tx.query('commit');
      return result;
    } catch (error) {
      await tx.query('rollback').catch(() => (broken = true));
      if (errorCode(error) !== DEADLOCK) throw error;
    } finally {
      tx.release(broken);
    }
  }
}

/** The row of a query that always gives exactly one. */
export async function queryRow<Row extends object>(
  db: Queryable,
  sql: string,
  values?: unknown[],
): Promise<Row> {
  const [row] = (await db.query<Row>(sql, values)).rows;
  if (row === undefined) throw new Error('A query that must give a row gave none');
  return row;
}
