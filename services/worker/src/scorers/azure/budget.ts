// Keeps all workers together within AZURE_MONTHLY_RECORDS. Records are charged before a request leaves.
// Detecting a post's language also reserves the records for scoring it, so that no detection is wasted.
import { recordsOf } from '@undertone/azure';
import { capReason, type Queryable, queryRow, THIS_MONTH, waitingRefSql } from '@undertone/store';
import { abandonedAfterMs, ago, type AzureContext } from './context.js';
import type { PendingDocument } from './pending-document.js';

/** The records that are left of the month's cap. Infinite without a cap. */
export interface Budget {
  month: string;
  left: number;
  unreserved: number;
}

export interface Reservation {
  ref: number;
  /** The detection's key in the reply cache. */
  key: string;
  records: number;
}

export async function readBudget({ azure }: AzureContext, tx: Queryable): Promise<Budget> {
  const { month, spent, reserved } = await queryRow<{ month: string; spent: number; reserved: number }>(
    tx,
    `select ${THIS_MONTH}::text as month,
       coalesce((select records from azure_spend where month = ${THIS_MONTH}), 0) as spent,
       (select coalesce(sum(records), 0) from azure_reservations) as reserved`,
  );
  const left = (azure.monthlyRecords ?? Infinity) - spent;
  return { month, left, unreserved: left - reserved };
}

/** The records that must be left for a document to be sent. */
export function priceOf({ text, recordsToReserve }: PendingDocument): number {
  return recordsOf(text) + recordsToReserve;
}

/**
 * Deducts a document's price from `budget`, in memory only. Returns false if it does not fit. `reserved` is
 * the number of records already reserved for its posts.
 */
export function deduct(budget: Budget, document: PendingDocument, reserved: number): boolean {
  const price = priceOf(document);
  // A reservation pays for scoring, and never for another detection.
  const needed = document.recordsToReserve > 0 ? price : Math.max(price - reserved, 0);
  if (price > budget.left || needed > Math.max(budget.unreserved, 0)) return false;
  budget.left -= recordsOf(document.text);
  budget.unreserved -= needed;
  return true;
}

/** Writes a request's cost and its reservations to the database. */
export async function charge(
  { azure }: AzureContext,
  tx: Queryable,
  month: string,
  records: number,
  reservations: Reservation[],
): Promise<void> {
  await tx.query(
    `with reserved as (
       insert into azure_reservations (ref, detection_key, records)
       select ref, decode(key, 'hex'), records from json_to_recordset($3) as (ref bigint, key text, records int)
       where records > 0 on conflict (ref) do update set made_at = now()
     )
     insert into azure_spend (month, records) values ($1, $2)
     on conflict (month) do update set records = azure_spend.records + $2`,
    [month, records, JSON.stringify(azure.monthlyRecords === null ? [] : reservations)],
  );
}

export async function refund(tx: Queryable, month: string, records: number): Promise<void> {
  if (records > 0)
    await tx.query('update azure_spend set records = records - $2 where month = $1', [month, records]);
}

/** A reservation lapses when its post no longer waits, when its detection failed, or after ten minutes. */
export async function dropLapsedReservations({ timings }: AzureContext, db: Queryable): Promise<void> {
  await db.query(
    `delete from azure_reservations r
     where made_at < now() - interval '10 minutes'
       or ${waitingRefSql('array[r.ref]')} is null
       or (select reply is not null or claimed_at > ${ago('$1')}
           from azure_replies where key = detection_key) is not true`,
    [abandonedAfterMs(timings)],
  );
}

/** Shows in the status, and logs once, that a post cannot be paid for this month. */
export async function reportCapReached({ azure, log }: AzureContext, db: Queryable): Promise<void> {
  const { rowCount } = await db.query(
    `insert into azure_spend (month, records, outgrown_cap) values (${THIS_MONTH}, 0, $1)
     on conflict (month) do update set outgrown_cap = $1 where azure_spend.outgrown_cap is distinct from $1`,
    [azure.monthlyRecords],
  );
  if (rowCount === 1) log.warn(capReason(azure.monthlyRecords));
}
