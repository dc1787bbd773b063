import type { Queryable } from './database.js';

/** Why a stored post is scored again: it failed, a person asked, or its result is provisional. */
export type RescoreReason = 'retry' | 'request' | 'provisional';

/** SQL for the failed posts that are being retried. They go in jobs, like the posts of the inbox. */
export const RETRIES = `rescores where spend = 'all' and reason = 'retry'`;

/**
 * Takes the next stored posts to score again, newest first, of those that go to the paid scorer or of the
 * others. Other workers leave them alone for 15 s. After that, the work may be done twice, which is harmless.
 */
export async function claimRescores(
  db: Queryable,
  { paid }: { paid: boolean },
  limit: number,
): Promise<number[]> {
  // The reasons sort as provisional, request, retry. So what a person asked for comes first.
  const { rows } = await db.query<{ ref: number }>(
    `update rescores set leased_until = now() + interval '15 seconds'
     where ref = any(array(
       select ref from rescores
       where spend ${paid ? '=' : '<>'} 'all' and reason < 'retry' and (leased_until is null or leased_until <= now())
       order by reason desc, created_at desc, ref desc limit $1 for update skip locked))
     returning ref`,
    [limit],
  );
  return rows.map((row) => row.ref);
}

/** SQL on `rescores`: the rows of the posts in `keys`, a table with a source and an id. */
export function rescoresOfSql(keys: string): string {
  return `ref = any(array(select (select ref from rescores r where r.source = k.source and r.id = k.id) from ${keys} k))`;
}
