import type { Feature } from '@undertone/azure';
import { type Queryable, queryRow, THIS_MONTH } from '@undertone/store';
import type { Budget } from './budget.js';
import { fromNow, msUntil, type Pool } from './pool.js';

/** All that decides whether a request may leave now. */
export interface Gate {
  /** Above 0 while it is shut. */
  waitMs: number;
  pause: 'quota' | 'access' | null;
  outageTries: number;
  freeProbePassed: boolean;
  /** Of both features. */
  inFlight: number;
  month: string;
  budget: Budget;
}

interface Row extends Omit<Gate, 'budget'> {
  inWindow: number;
  windowWaitMs: number;
  spent: number;
  earmarked: number;
}

const READ = `
  select pause, outage_tries as "outageTries", free_probe_passed as "freeProbePassed",
    ${THIS_MONTH}::text as month, requests.*,
    ${msUntil(`greatest(throttled_until,
      case when pause is not null then probe_at end, case when outage_tries > 0 then retry_at end)`)} as "waitMs",
    coalesce((select records from azure_spend where month = ${THIS_MONTH}), 0) as spent,
    (select coalesce(sum(records), 0) from azure_earmarks) as earmarked
  from azure_pool, azure_features, (
    select count(*) filter (where counts_until > (select ${fromNow('$2')})) as "inFlight",
      count(*) filter (where feature = $1) as "inWindow",
      ${msUntil('min(counts_until) filter (where feature = $1)')} as "windowWaitMs"
    from azure_requests where counts_until > (select clock_timestamp())
  ) requests
  where feature = $1`;

const CROWDED_WAIT_MS = 100;

export async function readGate({ azure, timings }: Pool, db: Queryable, feature: Feature): Promise<Gate> {
  const { inWindow, windowWaitMs, spent, earmarked, ...gate } = await queryRow<Row>(db, READ, [
    feature,
    timings.windowMs,
  ]);
  // Slots only spread requests out. This keeps the limit even when they leave or arrive late.
  const windowFull = inWindow >= azure.requestsPerMinute;
  // If Azure hangs, every request under way stays counted as spent. So allow only a few seconds' worth.
  const crowded = gate.inFlight >= Math.max(20, azure.requestsPerMinute / 15);
  const left = (azure.monthlyRecords ?? Infinity) - spent;
  return {
    ...gate,
    waitMs: Math.max(gate.waitMs, windowFull ? windowWaitMs + 1 : 0, crowded ? CROWDED_WAIT_MS : 0),
    budget: { left, free: left - earmarked },
  };
}
