import { type Feature, TIMEOUT_MS } from '@undertone/azure';
import type { AzureSettings, Log } from '@undertone/core';
import type { Database } from '@undertone/store';

export interface Timings {
  /** The length of Azure's rate window. */
  windowMs: number;
  timeoutMs: number;
  /** Between probes of a spent quota or a refused key. */
  probeMs: number;
  /** The first wait after a fault; later ones double. */
  retryMs: number;
}

export const TIMINGS: Timings = { windowMs: 60_000, timeoutMs: TIMEOUT_MS, probeMs: 60_000, retryMs: 500 };

/** One worker's view of all the workers that share an Azure resource. What they share is in Postgres. */
export interface Pool {
  db: Database;
  log: Log;
  azure: AzureSettings;
  timings: Timings;
}

// A request holds its place in the window until a window after its reply, and the rest leaves time for that.
const SHARE_OF_LIMIT = 0.99;
// Slots that went unused this recently may still be taken, so that a hiccup costs no throughput.
const CATCH_UP_MS = 500;

/** SQL for a time some milliseconds from now. The database's clock is the only one that all workers share. */
export function fromNow(ms: string): string {
  return `(clock_timestamp() + (${ms})::float8 * interval '1 millisecond')`;
}

/** SQL for the milliseconds left until a time; 0 if it has passed or is null. */
export function msUntil(time: string): string {
  return `greatest(extract(epoch from ${time} - clock_timestamp())::float8 * 1000, 0)`;
}

/** After this long, the worker that began a request is taken for dead. */
export function claimMs({ timeoutMs }: Timings): number {
  return timeoutMs + 5000;
}

/** Shows this worker's settings in the status. They may be the cure for a pause, so it is probed at once. */
export async function joinPool({ db, azure, timings }: Pool): Promise<void> {
  await db.query(
    'update azure_pool set requests_per_minute = $1, monthly_records = $2, builtin_when_spent = $3, probe_at = now()',
    [azure.requestsPerMinute, azure.monthlyRecords, azure.onQuotaSpent === 'builtin'],
  );
  await db.query(
    `update azure_features set retry_at = now(), next_slot = least(next_slot, ${fromNow('$1')}),
       throttled_until = case when throttled_until > ${fromNow('$2')} then null else throttled_until end`,
    [timings.windowMs / 12, timings.windowMs * 5],
  );
}

/**
 * Takes the next of the evenly spaced times at which a request may leave, and returns the wait for it.
 * With `onlyIfDue`, a time that is still to come is left to others, and the answer is null.
 */
export async function reserveSlot(pool: Pool, feature: Feature, onlyIfDue: boolean): Promise<number | null> {
  const { rows } = await pool.db.query<{ waitMs: number }>(
    `update azure_features set next_slot = greatest(next_slot, ${fromNow('$3')}) + ${SLOT}
     where feature = $1 and (next_slot <= clock_timestamp() or not $4)
     returning ${msUntil(`next_slot - ${SLOT}`)} as "waitMs"`,
    [feature, slotMs(pool), -CATCH_UP_MS, onlyIfDue],
  );
  return rows[0]?.waitMs ?? null;
}

/** Lets the next request make up for a slot that was not used. */
export async function returnSlot(pool: Pool, feature: Feature): Promise<void> {
  const sql = `update azure_features set next_slot = next_slot - ${SLOT} where feature = $1`;
  await pool.db.query(sql, [feature, slotMs(pool)]);
}

const SLOT = `$2 / pace * interval '1 millisecond'`;

function slotMs({ azure, timings }: Pool): number {
  return timings.windowMs / (azure.requestsPerMinute * SHARE_OF_LIMIT);
}
