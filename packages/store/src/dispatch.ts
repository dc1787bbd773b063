import { type Queryable, queryRow } from './database.js';

export interface WaitingCounts {
  /** The posts of each kind that no job holds, counted up to the limit. */
  live: number;
  imported: number;
  importedInJobs: number;
}

export function countWaiting(db: Queryable, inJobs: number[], limit: number): Promise<WaitingCounts> {
  const count = (kind: string): string =>
    `(select count(*) from (select from inbox where ${kind} and ref <> all($1) order by ref limit $2) next)`;
  return queryRow<WaitingCounts>(
    db,
    `select ${count('not bulk')} as live, ${count('bulk')} as imported,
       (select count(*) from inbox where bulk and ref = any($1)) as "importedInJobs"`,
    [inJobs, limit],
  );
}

/** SQL for one of the `refs` that still waits for a result; null if none does. */
export function waitingRefSql(refs: string): string {
  return `(select ref from (select ref from inbox union all select ref from rescores) waiting where ref = any(${refs}) limit 1)`;
}

/** Whether no result has been written for `ms`, although a post has waited since `waitingSince`. */
export async function isScoringStuck(db: Queryable, waitingSince: Date, ms: number): Promise<boolean> {
  const { stuck } = await queryRow<{ stuck: boolean }>(
    db,
    `select greatest($1, (select committed_at from commits order by position desc limit 1))
       < now() - $2 * interval '1 millisecond' as stuck`,
    [waitingSince, ms],
  );
  return stuck;
}
