// Stops all workers' requests while Azure cannot answer them, and lets probes through. Its states:
//
//   State    Opened by                      Stops           A probe is               Sent every
//   closed   -                              nothing         -                        -
//   quota    a 403 for the monthly quota    both features   a full request           probeMs
//   access   a wrong key or endpoint        both features   one document             probeMs
//   outage   a 5xx, a reset or a time-out   that feature    see `outageProbeText`    retryMs, doubling
//
// An answered probe closes it. `quota` and `access` are the two pauses; an outage can overlap with either.
// Of a change of state, only the first worker to see it logs.
import type { AzureError, Feature } from '@undertone/azure';
import { backoff } from '@undertone/core';
import { type Queryable, queryRow } from '@undertone/store';
import { abandonedAfterMs, type AzureContext, fromNow, msUntil, type Timings } from './context.js';
import { DOCUMENT_STEPS, TEST_TEXT } from './fault-isolation.js';

export interface Circuit {
  feature: Feature;
  /** The time until the next probe may be sent. It is 0 while the circuit is closed. */
  waitMs: number;
  pause: 'quota' | 'access' | null;
  /** Failed tries in a row; above 0 in an outage. */
  outageTries: number;
  freeProbePassed: boolean;
}

/** Azure turns an empty document down without billing it. */
const FREE_PROBE = '';
// After this many failed tries, the free probe goes first.
const PAID_TRIES = 6;
// A single fault is too common to log.
const TRIES_WORTH_LOGGING = 2;

export function readCircuit(tx: Queryable, feature: Feature): Promise<Circuit> {
  const nextProbe = `greatest(
    case when pause is not null then probe_at end, case when outage_tries > 0 then retry_at end)`;
  return queryRow<Circuit>(
    tx,
    `select feature, pause, outage_tries as "outageTries", free_probe_passed as "freeProbePassed",
       ${msUntil(nextProbe)} as "waitMs"
     from azure_resource, azure_features where feature = $1`,
    [feature],
  );
}

/**
 * The text that probes an outage. At first a waiting document is used (null). After as many tries as would
 * make that document a suspect, the test text is used. After PAID_TRIES, a free probe must pass before each
 * test text.
 */
export function outageProbeText({ outageTries, freeProbePassed }: Circuit): string | null {
  if (outageTries >= PAID_TRIES && !freeProbePassed) return FREE_PROBE;
  return outageTries >= DOCUMENT_STEPS ? TEST_TEXT : null;
}

/** If the circuit is open, holds other requests back while this one probes it. */
export async function beginProbe({ timings }: AzureContext, tx: Queryable, circuit: Circuit): Promise<void> {
  if (circuit.pause !== null) {
    await tx.query(`update azure_resource set probe_at = ${fromNow('$1')}`, [timings.probeMs]);
  }
  if (circuit.outageTries > 0) {
    const sql = `update azure_features set retry_at = ${fromNow('$2')} where feature = $1`;
    await tx.query(sql, [circuit.feature, abandonedAfterMs(timings)]);
  }
}

/** Called when a worker starts, since it may bring the fix, such as a new key. */
export async function probeAtOnce({ db }: AzureContext): Promise<void> {
  await db.query('update azure_resource set probe_at = now(); update azure_features set retry_at = now()');
}

/** Moves to the next state. `circuit` is the state at the time when the request was sent. */
export async function updateCircuit(
  context: AzureContext,
  circuit: Circuit,
  probeText: string | undefined,
  error: AzureError | undefined,
): Promise<void> {
  const free = probeText === FREE_PROBE;
  if (error?.kind === 'rerouted') return retryRerouted(context, circuit, error);
  if (error?.kind === 'outage') return openForOutage(context, circuit, free, error);
  if (error?.kind === 'quota' || error?.kind === 'access') await pause(context, error);
  else if (error?.kind !== 'throttled' && circuit.pause !== null) await resume(context);

  const { feature, outageTries } = circuit;
  const update = (changes: string): Promise<unknown> =>
    context.db.query(`update azure_features set ${changes} where feature = $1 and outage_tries > 0`, [
      feature,
    ]);
  if (error === undefined && free) {
    // Azure may turn down an empty document while it cannot score, so only the test text ends the outage.
    await update('free_probe_passed = true, retry_at = now()');
  } else if (error === undefined) {
    await update('outage_tries = 0, outage_reason = null');
    if (outageTries >= TRIES_WORTH_LOGGING) context.log.info({ feature }, 'Azure answers again');
  } else if (outageTries > 0) {
    // A 4xx does not show that scoring works again. Probes go on, and the status names a newer cause.
    await update(error.kind === 'rejected' ? 'retry_at = now()' : 'retry_at = now(), outage_reason = null');
  }
}

/** A rerouted request says nothing about Azure's health, so the state stays. A probe is repeated at once. */
async function retryRerouted(context: AzureContext, circuit: Circuit, error: AzureError): Promise<void> {
  context.log.info({ feature: circuit.feature }, error.message);
  if (circuit.pause !== null || circuit.outageTries > 0) await probeAtOnce(context);
}

/** Requests that were under way together count as one try, and a free probe as none. */
async function openForOutage(
  { db, log, timings }: AzureContext,
  { feature, outageTries }: Circuit,
  free: boolean,
  error: AzureError,
): Promise<void> {
  const tries = outageTries + (free ? 0 : 1);
  const waitMs = Math.max(
    probeWaitMs(free ? PAID_TRIES : tries, timings),
    Math.min(error.retryAfterMs ?? 0, timings.probeMs),
  );
  const { rowCount } = await db.query(
    `update azure_features
     set outage_tries = $2, outage_reason = $3, retry_at = ${fromNow('$4')}, free_probe_passed = false
     where feature = $1 and outage_tries = $5`,
    [feature, tries, error.message, waitMs, outageTries],
  );
  if (rowCount === 1 && tries === TRIES_WORTH_LOGGING) log.warn({ feature }, `Posts wait. ${error.message}`);
}

/** The wait doubles at first. After PAID_TRIES it grows by a tenth, since each try can cost a record. */
function probeWaitMs(tries: number, { retryMs, probeMs }: Timings): number {
  const stretch = 1.1 ** Math.max(0, tries - PAID_TRIES);
  return Math.min(backoff(tries, retryMs, retryMs * 30) * stretch, probeMs * 10);
}

async function pause({ db, log, timings }: AzureContext, error: AzureError): Promise<void> {
  const { before } = await queryRow<{ before: string | null }>(
    db,
    `update azure_resource
     set pause = $1, pause_reason = $2, resumes_at = ${fromNow('$3')}, probe_at = ${fromNow('$4')}
     from (select pause as before from azure_resource for update) old returning before`,
    [error.kind, error.message, error.retryAfterMs, timings.probeMs],
  );
  if (before !== error.kind) log.warn(`Scoring with Azure is paused. ${error.message}`);
}

async function resume({ db, log }: AzureContext): Promise<void> {
  const { rowCount } = await db.query(
    'update azure_resource set pause = null, pause_reason = null, resumes_at = null where pause is not null',
  );
  if (rowCount === 1) log.info('Scoring with Azure has resumed');
}
