import type { Socket } from 'node:net';
import { errorCode, type Log } from '@undertone/core';
import pg from 'pg';

/** A Postgres server process. After a failover, another process can have the same pid. */
export interface Backend {
  pid: number;
  started: string;
}

interface Deadline {
  silenceMs: number;
  /** How to open a second connection, on which to ask about the first. */
  config: pg.ClientConfig;
  log: Log;
}

// Time is counted in ticks, so that a process that was suspended does not blame its connections.
const TICKS = 5;
const ASK_AFTER_TICKS = 2;
const TOO_MANY_CONNECTIONS = '53300';
// A full server refuses the second connection. Up to this many refusals count as signs of life, since long
// work may be what filled the server.
const MOST_REFUSALS = 25;
// A pooler lets a client log in, and makes its first query wait for a free connection.
const POOLER_FULL = 'Behind PgBouncer, raise default_pool_size to 50 or more';

export const OWN_BACKEND = `select pid, extract(epoch from backend_start)::text as started
  from pg_stat_get_activity(pg_backend_pid())`;
const BACKEND = 'pg_stat_get_activity($1) where extract(epoch from backend_start)::text = $2';
// A pooler may have passed the backend to another client, so a statement newer than ours does not count.
const IS_WORKING = `select from ${BACKEND} and wait_event_type is distinct from 'Client'
  and coalesce(query_start < now() - $3 * interval '1 ms', true)`;
const TERMINATE = `select pg_terminate_backend(pid) from ${BACKEND}`;

/**
 * Closes a connection that owes an answer and gives no sign of life for `silenceMs`, which fails its queries.
 *
 * A fixed time limit would not do, since a migration or a wait for a lock may rightly take minutes. So a sign
 * of life is either traffic, or Postgres saying on a second connection that it is at work on the statement.
 * An idle connection is pinged, which covers those that only listen, and those that wait in the pool.
 */
export function enforceDeadline(
  client: pg.Client,
  identified: Promise<Backend>,
  { silenceMs, config, log }: Deadline,
): void {
  const socket = client.connection.stream as Socket;
  const tickMs = silenceMs / TICKS;
  let traffic = 0;
  let quietTicks = 0;
  let refusals = 0;
  let asking = false;
  let backend: Backend | undefined;
  identified.then((found) => (backend = found)).catch(() => undefined);

  function tick(): void {
    const bytes = socket.bytesRead + socket.bytesWritten;
    if (bytes !== traffic || socket.isPaused()) [traffic, quietTicks, refusals] = [bytes, 0, 0];
    if (++quietTicks < ASK_AFTER_TICKS) return;
    if (isIdle(client)) ping();
    else if (quietTicks > TICKS) giveUp();
    else if (!asking) void askWhetherWorking();
  }

  function ping(): void {
    // A connection in an open transaction is left to `idle_in_transaction_session_timeout`.
    if (client.getTransactionStatus() !== 'I') return;
    client.query('').catch(() => undefined);
  }

  async function askWhetherWorking(): Promise<void> {
    asking = true;
    const working = await askAboutBackend(IS_WORKING, tickMs / 2).catch(
      (error) => errorCode(error) === TOO_MANY_CONNECTIONS && ++refusals <= MOST_REFUSALS,
    );
    if (working) quietTicks = 0;
    asking = false;
  }

  function giveUp(): void {
    const hint = backend === undefined ? ` of the login. ${POOLER_FULL}` : '';
    const message = `Postgres did not answer within ${silenceMs / 1000} s${hint}`;
    log.warn(`${message}; replacing the connection`);
    socket.destroy(Object.assign(new Error(message), { code: 'ETIMEDOUT' }));
    // The server may never learn of the close, and would then keep the backend and its locks.
    askAboutBackend(TERMINATE).catch(() => undefined);
  }

  async function askAboutBackend(sql: string, ...values: unknown[]): Promise<boolean> {
    if (backend === undefined) return false;
    const second = new pg.Client({ ...config, connectionTimeoutMillis: silenceMs, query_timeout: silenceMs });
    second.on('error', () => undefined);
    try {
      await second.connect();
      closeWithoutWaiting(second);
      return (await second.query(sql, [backend.pid, backend.started, ...values])).rowCount === 1;
    } finally {
      void second.end();
    }
  }

  const timer = setInterval(tick, tickMs).unref();
  socket.once('close', () => clearInterval(timer));
  closeWithoutWaiting(client);
}

function isIdle(client: pg.Client): boolean {
  return (client as pg.Client & { readyForQuery: boolean }).readyForQuery;
}

/** At the end of a session, `pg` waits for the server to close the socket. A silent server never does. */
function closeWithoutWaiting({ connection: { stream } }: pg.Client): void {
  stream.once('finish', () => stream.destroy());
}
