import pg from 'pg';
import { type Database, type Queryable, type Transaction, transaction } from './database.js';

const KEY = keySql('$1');
const TAKE = `select set_config('idle_session_timeout', $2, false) where pg_try_advisory_lock(${KEY})`;
const RELEASE_ALL = `select pg_advisory_unlock_all(), set_config('idle_session_timeout', null, false)`;

function keySql(name: string): string {
  return `hashtextextended('undertone:' || ${name}, 0)`;
}

/** SQL that takes the advisory lock of that name until the transaction ends. */
export function lockSql(name: string, { shared = false } = {}): string {
  return `select pg_advisory_xact_lock${shared ? '_shared' : ''}(${keySql(pg.escapeLiteral(name))})`;
}

export async function lock(tx: Transaction, name: string): Promise<void> {
  await tx.query(lockSql(name));
}

/** A transaction that holds the advisory lock `name` from its start. */
export function lockedTransaction<T>(
  db: Database,
  { name, shared }: { name: string; shared?: boolean },
  work: (tx: Transaction) => Promise<T>,
): Promise<T> {
  return transaction(db, work, lockSql(name, { shared }));
}

export interface SessionLocks {
  /** False if another replica has that lock. */
  tryLock(name: string): Promise<boolean>;
  unlock(name: string): Promise<void>;
  /** Aborts if the connection breaks, which frees all its locks. */
  lost: AbortSignal;
}

/**
 * Lets `work` hold any number of locks on one connection, until it ends. Postgres ends the connection of a
 * replica that has been frozen for `frozenMs`, so that another can take over.
 */
export async function withSessionLocks(
  db: Database,
  work: (locks: SessionLocks) => Promise<void>,
  frozenMs = 30_000,
): Promise<void> {
  const holder = await db.connect();
  const lost = new AbortController();
  const onError = (): void => lost.abort();
  holder.on('error', onError);
  const signOfLife = setInterval(() => void holder.query('select').catch(onError), frozenMs / 3);
  try {
    await work({
      tryLock: async (name) => (await holder.query(TAKE, [name, frozenMs])).rowCount === 1,
      unlock: async (name) => void (await holder.query(`select pg_advisory_unlock(${KEY})`, [name])),
      lost: lost.signal,
    });
  } finally {
    clearInterval(signOfLife);
    await holder.query(RELEASE_ALL).catch(onError);
    holder.off('error', onError);
    holder.release(lost.signal.aborted);
  }
}

/** Runs `work` unless another replica is running work of that name. */
export function whileAlone(
  db: Database,
  name: string,
  work: (lost: AbortSignal) => Promise<void>,
  frozenMs?: number,
): Promise<void> {
  return withSessionLocks(
    db,
    async (locks) => {
      if (await locks.tryLock(name)) await work(locks.lost);
    },
    frozenMs,
  );
}

/** Names the session that keeps Undertone waiting for a lock, and the remedy. Null if there is none. */
export async function describeBlocker(db: Queryable): Promise<string | null> {
  const { rows } = await db.query<{ pid: number; program: string; ours: boolean }>(
    `select blocker.pid, blocker.application_name as program,
       blocker.application_name = current_setting('application_name') as ours
     from pg_stat_activity waiter, unnest(pg_blocking_pids(waiter.pid)) blocking (pid)
       join pg_stat_activity blocker on blocker.pid = blocking.pid
     where waiter.datname = current_database() and waiter.wait_event_type = 'Lock'
       and blocker.wait_event_type is distinct from 'Lock'
     order by blocker.xact_start limit 1`,
  );
  if (rows[0] === undefined) return null;
  const { pid, program, ours } = rows[0];
  if (ours) return 'A long change, such as a large deletion, holds a lock. Posts go on when it ends';
  const session = `Session ${pid} of Postgres${program && ` (${program})`}`;
  return `${session} holds a lock. Let it finish, or end it: select pg_terminate_backend(${pid})`;
}

/**
 * Writers of posts share this lock, and a deletion takes it exclusively. So a deletion cannot miss a post
 * that is moving from the hub to the inbox, or from the inbox to the results.
 */
export const POSTS_LOCK = 'posts';
