import { type Database, queryRow, type Transaction } from './database.js';

const KEY = `hashtextextended('undertone:' || $1, 0)`;

/** Takes the advisory lock of that name until the transaction ends. */
export async function lock(tx: Transaction, name: string): Promise<void> {
  await tx.query(`select pg_advisory_xact_lock(${KEY})`, [name]);
}

export async function lockShared(tx: Transaction, name: string): Promise<void> {
  await tx.query(`select pg_advisory_xact_lock_shared(${KEY})`, [name]);
}

/**
 * Runs `work` unless another replica is running work of that name. The lock lasts as long as its
 * connection, and `lost` aborts if that breaks.
 */
export async function whileAlone(
  db: Database,
  name: string,
  work: (lost: AbortSignal) => Promise<void>,
): Promise<void> {
  const holder = await db.connect();
  const lost = new AbortController();
  const onError = (): void => lost.abort();
  holder.on('error', onError);
  try {
    const { won } = await queryRow<{ won: boolean }>(holder, `select pg_try_advisory_lock(${KEY}) as won`, [
      name,
    ]);
    if (!won) return;
    try {
      await work(lost.signal);
    } finally {
      await holder.query(`select pg_advisory_unlock(${KEY})`, [name]).catch(onError);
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
