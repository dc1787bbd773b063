import { type Database, type Queryable, queryRow, transaction } from './database.js';
import { lockShared, POSTS_LOCK } from './locks.js';

/** Why a stored post is scored again: it failed, a person asked, or its result is provisional. */
export type RescoreReason = 'retry' | 'request' | 'provisional';

/**
 * The next stored posts to score again that no job holds yet, newest first: those that a person asked for,
 * and then, if wanted, those with a provisional result.
 */
export async function nextRescoreRefs(
  db: Database,
  limit: number,
  queued: number[],
  { provisional }: { provisional: boolean },
): Promise<number[]> {
  const refs = await rescoreRefs(db, 'request', limit, queued);
  const room = limit - refs.length;
  if (!provisional || room === 0) return refs;
  const ready = await rescoreRefs(db, 'provisional', room, queued);
  const added = ready.length < room ? await queueProvisional(db, room - ready.length) : [];
  return [...refs, ...ready, ...added];
}

export async function rescoreRefs(
  db: Queryable,
  reason: RescoreReason,
  limit: number,
  queued: number[],
): Promise<number[]> {
  if (limit <= 0) return [];
  const { rows } = await db.query<{ ref: number }>(
    'select ref from rescores where reason = $1 and ref <> all($3) order by created_at desc, ref desc limit $2',
    [reason, limit, queued],
  );
  return rows.map((row) => row.ref);
}

/** Provisional results join the queue only as workers become free, so that an import need not write each twice. */
async function queueProvisional(db: Database, limit: number): Promise<number[]> {
  return transaction(db, async (tx) => {
    await lockShared(tx, POSTS_LOCK);
    const { rows } = await tx.query<{ ref: number }>(
      `insert into rescores (created_at, billable, provisional, reason, source, id)
       select created_at, false, true, 'provisional', source, id from posts p
       where provisional and (select true from rescores r where r.source = p.source and r.id = p.id) is null
       order by created_at desc, ref desc limit $1
       on conflict do nothing returning ref`,
      [limit],
    );
    return rows.map((row) => row.ref);
  });
}

/** The stored posts that wait for a new result. Each counts under one of the three. */
export function countRescores(
  db: Queryable,
): Promise<Record<'retries' | 'requested' | 'provisional', number>> {
  return queryRow(
    db,
    `select count(*) filter (where reason = 'retry') as retries, count(*) filter (where reason = 'request') as requested,
       greatest(0, (select count(*) from posts where provisional) - count(*) filter (where provisional)) as provisional
     from rescores where reason <> 'provisional'`,
  );
}

/** SQL on `rescores`: the rows of the posts in `keys`, a table with a source and an id. */
export function rescoresOfSql(keys: string): string {
  return `ref = any(array(select (select ref from rescores r where r.source = k.source and r.id = k.id) from ${keys} k))`;
}
