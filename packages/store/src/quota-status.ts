import type { Spend } from '@undertone/core';
import { type Queryable, queryRow } from './database.js';

export interface QuotaStatus {
  state: 'running' | 'throttled' | 'paused';
  /** Cause and remedy. */
  reason: string | null;
  resumesAt: string | null;
  recordsThisMonth: number;
  monthlyRecords: number | null;
  /** True while the built-in model stands in. */
  fallback: boolean;
  /** The limit for each feature; null until a worker has used Azure. */
  requestsPerMinute: number | null;
  /** Counted since installation. */
  features: { feature: 'sentiment' | 'detection'; requests: number; rateLimited: number }[];
}

type Hold = Pick<QuotaStatus, 'state' | 'reason'> & { until: Date | null; spent?: boolean };

interface Row extends Pick<
  QuotaStatus,
  'recordsThisMonth' | 'monthlyRecords' | 'requestsPerMinute' | 'features'
> {
  builtinWhenSpent: boolean;
  pause: 'quota' | 'access' | null;
  pauseReason: string | null;
  resumesAt: Date | null;
  capReached: boolean | null;
  nextMonth: Date;
  outageReason: string | null;
  throttledUntil: Date | null;
}

/** SQL for the key of this month's row in `azure_spend`. */
export const THIS_MONTH = `date_trunc('month', now() at time zone 'UTC')::date`;

// A 429 is shown a little past its Retry-After, which is often just a second. Only waiting posts probe Azure.
// So when no post waits, an outage or an expired quota pause is out of date and is not shown.
const READ = `
  select requests_per_minute as "requestsPerMinute", monthly_records as "monthlyRecords",
    builtin_when_spent as "builtinWhenSpent", pause_reason as "pauseReason", resumes_at as "resumesAt",
    case when resumes_at is null or resumes_at > now() - interval '2 minutes' then pause end as pause,
    coalesce(records, 0) as "recordsThisMonth",
    coalesce(records, 0) >= monthly_records or outgrown_cap = monthly_records as "capReached",
    (${THIS_MONTH} + interval '1 month') at time zone 'UTC' as "nextMonth",
    (select max(outage_reason) from azure_features
     where exists (select from inbox where set_aside_reason is null) or exists (select from rescores where spend = 'all')) as "outageReason",
    (select max(throttled_until) from azure_features
     where throttled_until > now() - interval '3 seconds') as "throttledUntil",
    (select json_agg(json_build_object('feature', feature, 'requests', requests, 'rateLimited', rate_limited)
     order by feature desc) from azure_features) as features
  from azure_resource left join azure_spend on month = ${THIS_MONTH}`;

export async function readQuotaStatus(db: Queryable, spend: Spend = 'all'): Promise<QuotaStatus> {
  const row = await queryRow<Row>(db, READ);
  const { recordsThisMonth, monthlyRecords, requestsPerMinute, features } = row;
  const { state, reason, until, spent = false } = holdOn(row);
  const fallback = spent && row.builtinWhenSpent;
  return {
    state,
    reason: spent ? `${reason}. ${meanwhile(fallback, spend)}` : reason,
    resumesAt: until?.toISOString() ?? null,
    recordsThisMonth,
    monthlyRecords,
    fallback,
    requestsPerMinute,
    features,
  };
}

export function capReason(monthlyRecords: number | null): string {
  return `This month's cap of ${monthlyRecords} Azure text records is reached; raise AZURE_MONTHLY_RECORDS, or wait for next month`;
}

function holdOn(row: Row): Hold {
  if (row.capReached) {
    return { state: 'paused', reason: capReason(row.monthlyRecords), until: row.nextMonth, spent: true };
  }
  if (row.pause) {
    return { state: 'paused', reason: row.pauseReason, until: row.resumesAt, spent: row.pause === 'quota' };
  }
  if (row.outageReason) return { state: 'paused', reason: row.outageReason, until: null };
  if (row.throttledUntil) {
    const reason =
      'Azure answered 429, so the workers have slowed down. Check AZURE_LANGUAGE_TIER; ' +
      'if another program uses the same resource, lower AZURE_REQUESTS_PER_MINUTE';
    return { state: 'throttled', reason, until: row.throttledUntil };
  }
  return { state: 'running', reason: null, until: null };
}

function meanwhile(fallback: boolean, spend: Spend): string {
  if (fallback) return 'Meanwhile the built-in model scores the posts';
  if (spend === 'unsure')
    return 'Meanwhile the results that the built-in model is unsure of stay provisional';
  return 'Posts wait; with ON_QUOTA_SPENT=builtin the built-in model would score them';
}
