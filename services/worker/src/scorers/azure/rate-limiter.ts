// Keeps all workers together within Azure's requests a minute, for each feature. Evenly spaced slots
// spread the requests out. A sliding window keeps the limit even when they leave or arrive late.
// `pace` is the share of the limit in use. A 429 lowers it, and each answered request raises it again.
import type { AzureError, Feature } from '@undertone/azure';
import { type Queryable, queryRow } from '@undertone/store';
import { abandonedAfterMs, ago, type AzureContext, fromNow, msUntil } from './context.js';

// A request counts until a minute after its reply, not after it was sent. The spare 1% makes up for that.
const SHARE_OF_LIMIT = 0.99;
// Slots that went unused this recently may still be taken, so that a hiccup costs no throughput.
const CATCH_UP_MS = 500;
const TOO_MANY_IN_FLIGHT_WAIT_MS = 100;
const PACE_AFTER_429 = 0.7;
const SLOWEST_PACE = 0.1;
const PACE_REGAINED_PER_WINDOW = 0.6;

/** SQL for the time between two slots. The query passes `slotMs` as $2. */
const SLOT = `$2 / pace * interval '1 millisecond'`;

function slotMs({ azure, timings }: AzureContext): number {
  return timings.windowMs / (azure.requestsPerMinute * SHARE_OF_LIMIT);
}

/** Takes the next slot and returns the wait for it. With `onlyIfDue`, a future slot gives null. */
export async function takeSlot(
  context: AzureContext,
  feature: Feature,
  onlyIfDue: boolean,
): Promise<number | null> {
  const { rows } = await context.db.query<{ waitMs: number }>(
    `update azure_features set next_slot = greatest(next_slot, ${ago('$3')}) + ${SLOT}
     where feature = $1 and (next_slot <= clock_timestamp() or not $4)
     returning ${msUntil(`next_slot - ${SLOT}`)} as "waitMs"`,
    [feature, slotMs(context), CATCH_UP_MS, onlyIfDue],
  );
  return rows[0]?.waitMs ?? null;
}

/** Lets the next request make up for a slot that was not used. */
export async function returnSlot(context: AzureContext, feature: Feature): Promise<void> {
  const sql = `update azure_features set next_slot = next_slot - ${SLOT} where feature = $1`;
  await context.db.query(sql, [feature, slotMs(context)]);
}

/** The wait until the window has room and any 429 is over, and the requests under way for both features. */
export async function readWindow(
  { azure, timings }: AzureContext,
  tx: Queryable,
  feature: Feature,
): Promise<{ waitMs: number; inFlight: number }> {
  const { inFlight, waitMs } = await queryRow<{ inFlight: number; waitMs: number }>(
    tx,
    `select count(*) filter (where counts_until > (select ${fromNow('$2')})) as "inFlight",
       greatest(
         (select ${msUntil('throttled_until')} from azure_features where feature = $1),
         case when count(*) filter (where feature = $1) >= $3
           then ${msUntil('min(counts_until) filter (where feature = $1)')} + 1 end) as "waitMs"
     from azure_requests where counts_until > (select clock_timestamp())`,
    [feature, timings.windowMs, azure.requestsPerMinute],
  );
  // If Azure hangs, every request under way stays counted as spent. So allow only a few seconds' worth.
  const tooMany = inFlight >= Math.max(20, azure.requestsPerMinute / 15);
  return { inFlight, waitMs: Math.max(waitMs, tooMany ? TOO_MANY_IN_FLIGHT_WAIT_MS : 0) };
}

/** Until `markAnswered`, a request counts as if its reply came at the last possible moment. */
export async function addToWindow(
  { timings }: AzureContext,
  tx: Queryable,
  feature: Feature,
  requestId: string,
): Promise<void> {
  await tx.query(
    `with counted as (update azure_features set requests = requests + 1 where feature = $2),
       expired as (delete from azure_requests where counts_until < now())
     insert into azure_requests (id, feature, counts_until) values ($1, $2, ${fromNow('$3')})`,
    [requestId, feature, abandonedAfterMs(timings) + timings.windowMs],
  );
}

/** Counts the request for one more window, by when it has left Azure's own count. False on a repeat. */
export async function markAnswered(
  { timings }: AzureContext,
  tx: Queryable,
  requestId: string,
): Promise<boolean> {
  const { rowCount } = await tx.query(
    `update azure_requests set counts_until = ${fromNow('$2')} where id = $1 and counts_until > ${fromNow('$2')}`,
    [requestId, timings.windowMs],
  );
  return rowCount === 1;
}

/** After a 429, every worker waits as told, and goes on at a lower pace. */
export async function slowDown(
  { db, log }: AzureContext,
  feature: Feature,
  error: AzureError,
): Promise<void> {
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

export async function speedUp({ db, azure }: AzureContext, feature: Feature): Promise<void> {
  await db.query(
    `update azure_features set pace = least(1, pace + $2 / pace)
     where feature = $1 and pace < 1 and (throttled_until > now()) is not true`,
    [feature, Math.min(PACE_REGAINED_PER_WINDOW / azure.requestsPerMinute, 0.05)],
  );
}

/** Cuts short the waits that earlier settings, or an absurd Retry-After, left behind. */
export async function shortenWaits({ db, timings }: AzureContext): Promise<void> {
  await db.query(
    `update azure_features set next_slot = least(next_slot, ${fromNow('$1')}),
       throttled_until = case when throttled_until > ${fromNow('$2')} then null else throttled_until end`,
    [timings.windowMs / 12, timings.windowMs * 5],
  );
}
