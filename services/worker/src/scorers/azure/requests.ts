// The bookkeeping before and after each request: circuit breaker, rate limiter, budget and reply cache.
import { randomUUID } from 'node:crypto';
import {
  type AzureDocument,
  AzureError,
  type AzureResponse,
  DOCUMENTS_PER_REQUEST,
  errorInResponse,
  type Feature,
  mayBeBilled,
  recordsOf,
  TEXT_BYTES_PER_REQUEST,
} from '@undertone/azure';
import { lock, type Transaction, transaction } from '@undertone/store';
import {
  type Budget,
  charge,
  deduct,
  dropLapsedReservations,
  priceOf,
  readBudget,
  refund,
  reportCapReached,
  type Reservation,
} from './budget.js';
import { beginProbe, type Circuit, outageProbeText, readCircuit, updateCircuit } from './circuit-breaker.js';
import type { AzureContext } from './context.js';
import { TEST_TEXT, testTextIsDue } from './fault-isolation.js';
import type { PendingDocument } from './pending-document.js';
import { addToWindow, markAnswered, readWindow, slowDown, speedUp } from './rate-limiter.js';
import { claim, lookUp, saveReplies } from './reply-cache.js';

/** A request that may leave now. Its records are already charged. */
export interface AzureRequest {
  id: string;
  circuit: Circuit;
  /** Empty if it is a probe. */
  documents: PendingDocument[];
  probe: Probe | null;
  month: string;
  records: number;
}

/** A text of our own that is sent in place of documents, to see whether Azure works. */
interface Probe {
  text: string;
  /** The document for which the result counts as a step of fault isolation. */
  suspect: PendingDocument | null;
}

interface Batch {
  documents: PendingDocument[];
  reservations: Reservation[];
  /** The candidates that were passed over for their price. */
  overBudget: PendingDocument[];
}

/** Why no request leaves: when to try again, and which documents cannot be paid for this month. */
interface Delay {
  waitMs: number;
  unaffordable: PendingDocument[];
}

const BUDGET_WAIT_MS = 200;

/** Decides, for one worker at a time, whether a request may leave now, and fills it from the first candidates. */
export function beginRequest(
  context: AzureContext,
  feature: Feature,
  candidates: PendingDocument[],
): Promise<AzureRequest | Delay> {
  return transaction(context.db, async (tx) => {
    await lock(tx, 'azure');
    const circuit = await readCircuit(tx, feature);
    const window = await readWindow(context, tx, feature);
    const waitMs = Math.max(circuit.waitMs, window.waitMs);
    if (waitMs > 0) return { waitMs, unaffordable: circuit.pause === 'quota' ? candidates : [] };

    const budget = await readBudget(context, tx);
    // While Azure is expected to fail, one document is enough to test it.
    const probing = circuit.outageTries > 0 || circuit.pause === 'access';
    const batch = probing
      ? await fillBatch(context, tx, candidates.toSorted(bestProbeFirst), 1, budget)
      : await fillBatch(context, tx, candidates, DOCUMENTS_PER_REQUEST[feature], budget);
    const [first] = batch.documents;
    if (first === undefined) return delayFor(context, tx, batch.overBudget, budget, window.inFlight);

    const probe = probeInPlaceOf(first, circuit);
    const documents = probe ? [] : batch.documents;
    const records = sumRecords(probe ? [probe] : documents);
    const id = randomUUID();
    await claim(tx, id, documents);
    await charge(context, tx, budget.month, records, probe ? [] : batch.reservations);
    await beginProbe(context, tx, circuit);
    await addToWindow(context, tx, feature, id);
    return { id, circuit, documents, probe, month: budget.month, records };
  });
}

/** A document that has failed makes a poor probe, as its own text may be the cause. */
function bestProbeFirst(a: PendingDocument, b: PendingDocument): number {
  const rank = ({ history }: PendingDocument): number => (testTextIsDue(history) ? -1 : history.faults);
  return rank(a) - rank(b);
}

/** Both the circuit breaker and fault isolation may ask for a probe, and one test text serves both. */
function probeInPlaceOf(document: PendingDocument, circuit: Circuit): Probe | null {
  const isSuspect = testTextIsDue(document.history);
  const text = outageProbeText(circuit) ?? (isSuspect ? TEST_TEXT : null);
  if (text === null) return null;
  return { text, suspect: isSuspect && text === TEST_TEXT ? document : null };
}

/** Takes the first candidates that have still to be bought, and that fit the request and the budget. */
async function fillBatch(
  context: AzureContext,
  tx: Transaction,
  candidates: PendingDocument[],
  size: number,
  budget: Budget,
): Promise<Batch> {
  if (budget.left <= 0) return { documents: [], reservations: [], overBudget: candidates };
  const batch: Batch = { documents: [], reservations: [], overBudget: [] };
  let bytes = 0;

  // The cache is asked again, now under the lock. Usually the first few candidates fill the request.
  for (const part of [candidates.slice(0, size * 2), candidates.slice(size * 2)]) {
    if (part.length === 0) break;
    for (const [document, entry] of await lookUp(context, tx, part)) {
      if (entry.kind !== 'miss') {
        document.state = 'unchecked';
        continue;
      }
      const { batchLimit } = document.history;
      if (batchLimit <= batch.documents.length) continue;
      const length = Buffer.byteLength(JSON.stringify(document.text));
      if (bytes + length > TEXT_BYTES_PER_REQUEST) return batch;
      if (!deduct(budget, document, entry.reserved)) {
        batch.overBudget.push(document);
        continue;
      }
      batch.documents.push(document);
      batch.reservations.push({ ref: entry.ref, key: document.key, records: document.recordsToReserve });
      bytes += length;
      size = Math.min(size, batchLimit);
      if (batch.documents.length === size) return batch;
    }
  }
  return batch;
}

/** A post is unaffordable only when neither a refund nor a lapsed reservation could free enough. */
async function delayFor(
  context: AzureContext,
  tx: Transaction,
  overBudget: PendingDocument[],
  budget: Budget,
  inFlight: number,
): Promise<Delay> {
  if (overBudget.length === 0) return { waitMs: 0, unaffordable: [] };
  await dropLapsedReservations(context, tx);
  const unaffordable = overBudget.filter((document) => priceOf(document) > budget.left);
  if (unaffordable.length === 0 || inFlight > 0) return { waitMs: BUDGET_WAIT_MS, unaffordable: [] };
  await reportCapReached(context, tx);
  return { waitMs: Infinity, unaffordable };
}

/** Saves the outcome of a request. It is safe to repeat: nothing is refunded twice. */
export async function finishRequest(
  context: AzureContext,
  request: AzureRequest,
  response: AzureResponse,
): Promise<void> {
  const { id, circuit, documents, probe, month } = request;
  // This comes first, so that other workers know of a 429 or a pause before they take the released documents.
  const error = errorInResponse(response);
  if (error === undefined) await speedUp(context, circuit.feature);
  else if (error.kind === 'throttled') await slowDown(context, circuit.feature, error);
  await updateCircuit(context, circuit, probe?.text, error);

  await saveReplies(context.db, id, documents, response instanceof AzureError ? [] : response);
  await transaction(context.db, async (tx) => {
    if (await markAnswered(context, tx, id)) await refund(tx, month, unbilledRecords(request, response));
  });
}

function unbilledRecords({ records, documents }: AzureRequest, response: AzureResponse): number {
  if (response instanceof AzureError) return response.mayBeBilled ? 0 : records;
  return sumRecords(documents.filter((_, index) => !mayBeBilled(response[index]!)));
}

function sumRecords(documents: AzureDocument[]): number {
  return documents.reduce((sum, { text }) => sum + recordsOf(text), 0);
}
