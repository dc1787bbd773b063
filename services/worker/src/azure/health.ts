import { AzureError } from '@undertone/azure';
import { backoff } from '@undertone/core';
import { queryRow } from '@undertone/store';
import { PAID_TRIES, type Ticket } from './admission.js';
import { fromNow, type Pool } from './pool.js';
import type { Result } from './settlement.js';

const PACE_AFTER_429 = 0.7;
const SLOWEST_PACE = 0.1;
const PACE_REGAINED_PER_WINDOW = 0.6;
// A single fault is everyday life.
const TRIES_WORTH_LOGGING = 2;

/** Tells all workers what a request found out about Azure. Of a change, only the first to see it logs. */
export async function reportHealth(pool: Pool, ticket: Ticket, result: Result): Promise<void> {
  const error = result instanceof AzureError ? result : undefined;
  if (error?.kind === 'outage') return noteOutage(pool, ticket, error);
  if (error === undefined || error.kind === 'rejected') {
    if (ticket.gate.pause !== null) await resume(pool);
    return noteAnswer(pool, ticket);
  }
  await (error.kind === 'throttled' ? slowDown(pool, ticket, error) : pause(pool, error));
  if (ticket.gate.outageTries > 0) await noteRefusedProbe(pool, ticket);
}

/** A 429, 401 or 403 does not show that scoring works again. Probes go on, and the status names the newer cause. */
async function noteRefusedProbe({ db }: Pool, { feature }: Ticket): Promise<void> {
  const sql = 'update azure_features set outage_reason = null, retry_at = now() where feature = $1';
  await db.query(sql, [feature]);
}

/** Requests that were under way together count as one try. */
async function noteOutage(
  { db, log, timings }: Pool,
  { feature, gate }: Ticket,
  error: AzureError,
): Promise<void> {
  const tries = gate.outageTries + 1;
  const waitMs = Math.max(
    backoff(tries, timings.retryMs, timings.retryMs * 30),
    Math.min(error.retryAfterMs ?? 0, timings.probeMs),
  );
  const { rowCount } = await db.query(
    `update azure_features set outage_tries = $2, outage_reason = $3, retry_at = ${fromNow('$4')}
     where feature = $1 and outage_tries = $2 - 1`,
    [feature, tries, error.message, waitMs],
  );
  if (rowCount === 1 && tries === TRIES_WORTH_LOGGING) log.warn({ feature }, `Posts wait. ${error.message}`);
}

async function noteAnswer({ db, log, azure }: Pool, { feature, probeText, gate }: Ticket): Promise<void> {
  if (probeText === '') {
    // Turning down an empty document takes less than scoring one, so a real one has the last word.
    const sql =
      'update azure_features set outage_tries = least(outage_tries, $2), retry_at = now() where feature = $1';
    await db.query(sql, [feature, PAID_TRIES - 1]);
    return;
  }
  await db.query(
    `update azure_features set outage_tries = 0, outage_reason = null,
       pace = case when throttled_until > now() then pace else least(1, pace + $2 / pace) end
     where feature = $1`,
    [feature, Math.min(PACE_REGAINED_PER_WINDOW / azure.requestsPerMinute, 0.05)],
  );
  if (gate.outageTries >= TRIES_WORTH_LOGGING) log.info({ feature }, 'Azure answers again');
}

async function slowDown({ db, log }: Pool, { feature }: Ticket, error: AzureError): Promise<void> {
  const { before } = await queryRow<{ before: number }>(
    db,
    `update azure_features f set rate_limited = rate_limited + 1,
       throttled_until = greatest(throttled_until, ${fromNow('$2')}),
       pace = case when throttled_until > now() then pace else greatest(pace * $3, $4) end
     from (select pace as before from azure_features where feature = $1 for update) old
     where feature = $1 returning before`,
    [feature, error.retryAfterMs || 1000, PACE_AFTER_429, SLOWEST_PACE],
  );
  if (before === 1) log.warn({ feature }, `Slowing down. ${error.message}`);
}

async function pause({ db, log, timings }: Pool, error: AzureError): Promise<void> {
  const { before } = await queryRow<{ before: string | null }>(
    db,
    `update azure_pool set pause = $1, pause_reason = $2, resumes_at = ${fromNow('$3')}, probe_at = ${fromNow('$4')}
     from (select pause as before from azure_pool for update) old returning before`,
    [error.kind, error.message, error.retryAfterMs, timings.probeMs],
  );
  if (before !== error.kind) log.warn(`Scoring with Azure is paused. ${error.message}`);
}

async function resume({ db, log }: Pool): Promise<void> {
  const { rowCount } = await db.query(
    'update azure_pool set pause = null, pause_reason = null, resumes_at = null where pause is not null',
  );
  if (rowCount === 1) log.info('Scoring with Azure has resumed');
}
