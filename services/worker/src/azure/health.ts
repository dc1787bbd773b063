import { AzureError, hollowReplyError, isUnanswered } from '@undertone/azure';
import { backoff } from '@undertone/core';
import { queryRow } from '@undertone/store';
import { PAID_TRIES, type Ticket } from './admission.js';
import { fromNow, type Pool, type Timings } from './pool.js';
import type { Result } from './settlement.js';

const PACE_AFTER_429 = 0.7;
const SLOWEST_PACE = 0.1;
const PACE_REGAINED_PER_WINDOW = 0.6;
// A single fault is everyday life.
const TRIES_WORTH_LOGGING = 2;

/** Tells all workers what a request found out about Azure. Of a change, only the first to see it logs. */
export async function reportHealth(pool: Pool, ticket: Ticket, result: Result): Promise<void> {
  const error = errorIn(result);
  if (error?.kind === 'outage') return noteOutage(pool, ticket, error);
  if (error?.kind === 'throttled') await slowDown(pool, ticket, error);
  else if (error && error.kind !== 'rejected') await pause(pool, error);
  else if (ticket.gate.pause !== null) await resume(pool);

  if (error === undefined) return noteAnswer(pool, ticket);
  if (ticket.gate.outageTries > 0) await noteRefusedProbe(pool, ticket, error);
}

function errorIn(result: Result): AzureError | undefined {
  if (result instanceof AzureError) return result;
  const [first] = result;
  return first && 'message' in first && result.every(isUnanswered)
    ? hollowReplyError(first.message)
    : undefined;
}

/** A 4xx does not show that scoring works again. Probes go on, and the status names a newer cause. */
async function noteRefusedProbe({ db }: Pool, { feature }: Ticket, { kind }: AzureError): Promise<void> {
  await db.query(
    'update azure_features set outage_reason = case when $2 then outage_reason end, retry_at = now() where feature = $1',
    [feature, kind === 'rejected'],
  );
}

/** Requests that were under way together count as one try, and a free probe as none. */
async function noteOutage(
  { db, log, timings }: Pool,
  { feature, probeText, gate }: Ticket,
  error: AzureError,
): Promise<void> {
  const free = probeText === '';
  const tries = gate.outageTries + (free ? 0 : 1);
  const waitMs = Math.max(
    probeWaitMs(free ? PAID_TRIES : tries, timings),
    Math.min(error.retryAfterMs ?? 0, timings.probeMs),
  );
  const { rowCount } = await db.query(
    `update azure_features
     set outage_tries = $2, outage_reason = $3, retry_at = ${fromNow('$4')}, free_probe_passed = false
     where feature = $1 and outage_tries = $5`,
    [feature, tries, error.message, waitMs, gate.outageTries],
  );
  if (rowCount === 1 && tries === TRIES_WORTH_LOGGING) log.warn({ feature }, `Posts wait. ${error.message}`);
}

/** Doubles at first. Where only the free probes pass, each try costs a record, so it then grows by a tenth. */
function probeWaitMs(tries: number, { retryMs, probeMs }: Timings): number {
  const stretch = 1.1 ** Math.max(0, tries - PAID_TRIES);
  return Math.min(backoff(tries, retryMs, retryMs * 30) * stretch, probeMs * 10);
}

async function noteAnswer({ db, log, azure }: Pool, { feature, probeText, gate }: Ticket): Promise<void> {
  if (probeText === '') {
    // Turning down an empty document takes less than scoring one, so a real one has the last word.
    const sql = 'update azure_features set free_probe_passed = true, retry_at = now() where feature = $1';
    await db.query(sql, [feature]);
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
