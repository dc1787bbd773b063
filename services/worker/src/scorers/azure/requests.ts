// The bookkeeping before and after each request: circuit breaker, rate limiter, budget and reply cache.
import { randomUUID } from 'node:crypto';
import {
  type Answer,
  AzureError,
  DOCUMENTS_PER_REQUEST,
  type Feature,
  hollowReplyError,
  isUnanswered,
  recordsOf,
  TEXT_BYTES_PER_REQUEST,
} from '@undertone/azure';
import { lock, type Transaction, transaction } from '@undertone/store';
import {
  type Budget,
  charge,
  dropLapsedReservations,
  pay,
  readBudget,
  refund,
  reportCapReached,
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
  documents: PendingDocument[];
  /** Sent in place of documents, to see whether Azure works. */
  probeText: string | null;
  /** The document in whose turn the test text goes. */
  suspect: PendingDocument | null;
  month: string;
  records: number;
}

export type AzureResponse = Answer<unknown>[] | AzureError;

/** Why no request leaves: when to try again, and which documents cannot be paid for this month. */
export interface Delay {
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
    const alone = circuit.outageTries > 0 || circuit.pause === 'access';
    const order = alone ? candidates.toSorted((a, b) => probeRank(a) - probeRank(b)) : candidates;
    const size = alone ? 1 : DOCUMENTS_PER_REQUEST[feature];
    const { batch, unpaid } = await fillBatch(context, tx, order, size, budget);
    const first = batch[0]?.document;
    if (first === undefined) return delayFor(context, tx, unpaid, budget, window.inFlight);

    const testing = testTextIsDue(first.history);
    const probeText = outageProbeText(circuit) ?? (testing ? TEST_TEXT : null);
    const suspect = testing && probeText === TEST_TEXT ? first : null;
    const sent = probeText === null ? batch : [];
    const documents = sent.map(({ document }) => document);
    const records = documents.reduce((sum, { text }) => sum + recordsOf(text), recordsOf(probeText ?? ''));
    const reservations = sent.map(({ ref, document }) => ({
      ref,
      key: document.key,
      records: document.recordsToReserve,
    }));

    const id = randomUUID();
    await claim(tx, id, documents);
    await charge(context, tx, budget.month, records, reservations);
    await beginProbe(context, tx, circuit);
    await addToWindow(context, tx, feature, id);
    return { id, circuit, documents, probeText, suspect, month: budget.month, records };
  });
}

/** A document that has failed makes a poor probe, as its own text may be the cause. */
function probeRank({ history }: PendingDocument): number {
  return testTextIsDue(history) ? -1 : history.faults;
}

interface Selection {
  /** Each with one of the posts that wait for it. */
  batch: { document: PendingDocument; ref: number }[];
  unpaid: PendingDocument[];
}

async function fillBatch(
  context: AzureContext,
  tx: Transaction,
  candidates: PendingDocument[],
  size: number,
  budget: Budget,
): Promise<Selection> {
  if (budget.left <= 0) return { batch: [], unpaid: candidates };
  const found: Selection = { batch: [], unpaid: [] };
  let bytes = 0;

  // Usually the first few will do.
  for (const part of [candidates.slice(0, size * 2), candidates.slice(size * 2)]) {
    if (part.length === 0) break;
    for (const [document, entry] of await lookUp(context, tx, part)) {
      if (entry.kind !== 'miss') {
        document.state = 'unchecked';
        continue;
      }
      const { text, recordsToReserve: toReserve, history } = document;
      if (history.batchLimit <= found.batch.length) continue;
      const length = Buffer.byteLength(JSON.stringify(text));
      if (bytes + length > TEXT_BYTES_PER_REQUEST) return found;
      const reserved = toReserve > 0 ? 0 : entry.reserved;
      if (!pay(budget, { records: recordsOf(text), toReserve, reserved })) {
        found.unpaid.push(document);
        continue;
      }
      bytes += length;
      size = Math.min(size, history.batchLimit);
      if (found.batch.push({ document, ref: entry.ref }) === size) return found;
    }
  }
  return found;
}

/** A shortage is final only when neither a refund nor a lapsed reservation could end it. */
async function delayFor(
  context: AzureContext,
  tx: Transaction,
  unpaid: PendingDocument[],
  budget: Budget,
  inFlight: number,
): Promise<Delay> {
  if (unpaid.length === 0) return { waitMs: 0, unaffordable: [] };
  await dropLapsedReservations(context, tx);
  const unaffordable = unpaid.filter(
    ({ text, recordsToReserve }) => recordsOf(text) + recordsToReserve > budget.left,
  );
  if (unaffordable.length === 0 || inFlight > 0) return { waitMs: BUDGET_WAIT_MS, unaffordable: [] };
  await reportCapReached(context, tx);
  return { waitMs: Infinity, unaffordable };
}

/** Records what came of a request. Repeating it refunds nothing twice. */
export async function finishRequest(
  context: AzureContext,
  request: AzureRequest,
  response: AzureResponse,
): Promise<void> {
  const { id, circuit, documents, probeText, month } = request;
  // First, so that no worker takes up the released documents before it has heard of a 429 or a pause.
  const error = errorIn(response);
  if (error === undefined) await speedUp(context, circuit.feature);
  else if (error.kind === 'throttled') await slowDown(context, circuit.feature, error);
  await updateCircuit(context, circuit, probeText, error);

  await saveReplies(context.db, id, documents, response instanceof AzureError ? [] : response);
  await transaction(context.db, async (tx) => {
    if (await markAnswered(context, tx, id)) await refund(tx, month, unbilledRecords(request, response));
  });
}

function errorIn(response: AzureResponse): AzureError | undefined {
  if (response instanceof AzureError) return response;
  const [first] = response;
  return first && 'message' in first && response.every(isUnanswered)
    ? hollowReplyError(first.message)
    : undefined;
}

function unbilledRecords({ records, documents }: AzureRequest, response: AzureResponse): number {
  if (response instanceof AzureError) return response.mayBeBilled ? 0 : records;
  return documents
    .filter((_, index) => !['reply', 'missing'].includes(response[index]?.kind ?? 'missing'))
    .reduce((sum, { text }) => sum + recordsOf(text), 0);
}
