import { capReason, type Queryable, THIS_MONTH } from '@undertone/store';
import { claimMs, fromNow, type Pool } from './pool.js';

/** What is left of the month's cap, and how much of that is not earmarked. Infinite without a cap. */
export interface Budget {
  left: number;
  free: number;
}

export interface Price {
  records: number;
  /** To be kept back for scoring, once detection is paid for. */
  later: number;
  /** Kept back for this very document earlier. */
  earmarked: number;
}

/** Takes the price out of the budget, if it is there. */
export function pay(budget: Budget, { records, later, earmarked }: Price): boolean {
  const needed = Math.max(records + later - earmarked, 0);
  if (records + later > budget.left || needed > Math.max(budget.free, 0)) return false;
  budget.left -= records;
  budget.free -= needed;
  return true;
}

/** An earmark lapses when its post has left the inbox or its detection failed, and in any case in time. */
export async function dropLapsedEarmarks({ timings }: Pool, db: Queryable): Promise<void> {
  await db.query(
    `delete from azure_earmarks e
     where made_at < now() - interval '10 minutes'
       or (select true from inbox where ref = e.ref) is null
       or (select reply is not null or claimed_at > ${fromNow('$1')}
           from azure_replies where key = detection_key) is not true`,
    [-claimMs(timings)],
  );
}

/** Shows in the status, and logs once, that a post cannot be paid for this month. */
export async function reportCapReached({ azure, log }: Pool, db: Queryable): Promise<void> {
  const { rowCount } = await db.query(
    `insert into azure_spend values (${THIS_MONTH}, 0, $1)
     on conflict (month) do update set outgrown_cap = $1 where azure_spend.outgrown_cap is distinct from $1`,
    [azure.monthlyRecords],
  );
  if (rowCount === 1) log.warn(capReason(azure.monthlyRecords));
}
