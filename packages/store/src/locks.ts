import type { Database, Transaction } from './database.js';

const KEY = `hashtextextended('undertone:' || $1, 0)`;
const TAKE = `select set_config('idle_session_timeout', $2, false) where pg_try_advisory_lock(${KEY})`;
const GIVE_BACK = `select pg_advisory_unlock(${KEY}), set_config('idle_session_timeout', null, false)`;

/** Takes the advisory lock of that name until the transaction ends. */
export async function lock(tx: Transaction, name: string): Promise<void> {
  await tx.query(`select pg_advisory_xact_lock(${KEY})`, [name]);
}

export async function lockShared(tx: Transaction, name: string): Promise<void> {
  await tx.query(`select pg_advisory_xact_lock_shared(${KEY})`, [name]);
}

/**
 * Runs `work` unless another replica is running work of that name. The lock lasts as long as its
 * connection, and `lost` aborts if that breaks. Postgres ends the connection of a replica that has been
 * frozen for `frozenMs`, so that another can take over.
 */
export async function whileAlone(
  db: Database,
  name: string,
  work: (lost: AbortSignal) => Promise<void>,
  frozenMs = 30_000,
): Promise<void> {
  const holder = await db.connect();
  const lost = new AbortController();
  const onError = (): void => lost.abort();
  holder.on('error', onError);
  try {
    if ((await holder.query(TAKE, [name, frozenMs])).rowCount === 0) return;
    const signOfLife = setInterval(() => void holder.query('select').catch(onError), frozenMs / 3);
    try {
      await work(lost.signal);
    } finally {
      clearInterval(signOfLife);
      await holder.query(GIVE_BACK, [name]).catch(onError);
    }
  } finally {
    holder.off('error', onError);
    holder.release(lost.signal.aborted);
  }
}

/**
 * Writers of posts share this lock and deleters take it alone, so that no post is on its way from
 * hub to inbox, or from inbox to results, where a deletion would miss it.
 */
export const POSTS_LOCK = 'posts';
