import { randomUUID } from 'node:crypto';
import { DOCUMENTS_PER_REQUEST, type Feature, recordsOf, TEXT_BYTES_PER_REQUEST } from '@undertone/azure';
import { lock, type Transaction, transaction } from '@undertone/store';
import { CONTROL_TEXT, controlIsDue, TRIES_BEFORE_CONTROL } from './attempts.js';
import { type Budget, dropLapsedEarmarks, pay, reportCapReached } from './budget.js';
import { type Gate, readGate } from './gate.js';
import { claimMs, fromNow, type Pool } from './pool.js';
import type { Question } from './question.js';
import { lookUp } from './reply-cache.js';

/** The right to send one request, whose records are already counted as spent. */
export interface Ticket<Q extends Question = Question> {
  id: string;
  feature: Feature;
  questions: Q[];
  /** Sent instead of questions, to see whether Azure works. */
  probeText: string | null;
  /** The question on trial, when the probe is its control. */
  controlFor: Q | null;
  records: number;
  gate: Gate;
}

export type Admission<Q extends Question> = {
  /** Those that turned out to be answered, claimed or dropped. */
  stale: Q[];
} & ({ ticket: Ticket<Q> } | { ticket: null; waitMs: number; spent: Q[] });

/** From this many failed tries on, an outage is first probed with an empty document, which Azure never bills. */
export const PAID_TRIES = 6;
const BUDGET_WAIT_MS = 200;

/** Decides, for one worker at a time, whether a request may leave now, and fills it from the first candidates. */
export function admit<Q extends Question>(
  pool: Pool,
  feature: Feature,
  candidates: Q[],
): Promise<Admission<Q>> {
  return transaction(pool.db, async (tx) => {
    await lock(tx, 'azure');
    const gate = await readGate(pool, tx, feature);
    if (gate.waitMs > 0) {
      return {
        ticket: null,
        waitMs: gate.waitMs,
        spent: gate.pause === 'quota' ? candidates : [],
        stale: [],
      };
    }

    const probing = gate.outageTries > 0 || gate.pause === 'access';
    const order = probing ? candidates.toSorted((a, b) => doubt(a) - doubt(b)) : candidates;
    const size = probing ? 1 : DOCUMENTS_PER_REQUEST[feature];
    const { batch, stale, unpaid } = await fill(pool, tx, order, size, { ...gate.budget });
    const [first] = batch;
    if (first === undefined) return { ticket: null, stale, ...(await turnAway(pool, tx, gate, unpaid)) };

    const probeText = probeTextFor(first.question, gate);
    const controlFor = probeText === CONTROL_TEXT && controlIsDue(first.question) ? first.question : null;
    const sent = probeText === null ? batch : [];
    const questions = sent.map(({ question }) => question);
    const records = questions.reduce((sum, { text }) => sum + recordsOf(text), recordsOf(probeText ?? ''));
    const ticket = { id: randomUUID(), feature, questions, probeText, controlFor, records, gate };
    await book(pool, tx, ticket, sent);
    return { ticket, stale };
  });
}

interface Chosen<Q> {
  question: Q;
  ref: number;
}

async function fill<Q extends Question>(
  pool: Pool,
  tx: Transaction,
  candidates: Q[],
  size: number,
  budget: Budget,
): Promise<{ batch: Chosen<Q>[]; stale: Q[]; unpaid: Q[] }> {
  const found = { batch: [] as Chosen<Q>[], stale: [] as Q[], unpaid: [] as Q[] };
  if (budget.left <= 0) return { ...found, unpaid: candidates };
  let bytes = 0;

  // Usually the first few will do.
  for (const part of [candidates.slice(0, size * 2), candidates.slice(size * 2)]) {
    if (part.length === 0) break;
    for (const [question, standing] of await lookUp(pool, tx, part)) {
      if (standing.kind !== 'open') {
        found.stale.push(question);
        continue;
      }
      if (question.batchLimit <= found.batch.length) continue;
      const { text, laterRecords: later } = question;
      const earmarked = later > 0 ? 0 : standing.earmarked;
      const length = Buffer.byteLength(JSON.stringify(text));
      if (bytes + length > TEXT_BYTES_PER_REQUEST) return found;
      if (!pay(budget, { records: recordsOf(text), later, earmarked })) {
        found.unpaid.push(question);
        continue;
      }
      bytes += length;
      size = Math.min(size, question.batchLimit);
      if (found.batch.push({ question, ref: standing.ref }) === size) return found;
    }
  }
  return found;
}

/** A shortage is final only when neither a refund nor a lapsed earmark could end it. */
async function turnAway<Q extends Question>(
  pool: Pool,
  tx: Transaction,
  { budget, inFlight }: Gate,
  unpaid: Q[],
): Promise<{ waitMs: number; spent: Q[] }> {
  if (unpaid.length === 0) return { waitMs: 0, spent: [] };
  await dropLapsedEarmarks(pool, tx);
  const tooDear = unpaid.filter(({ text, laterRecords }) => recordsOf(text) + laterRecords > budget.left);
  if (tooDear.length === 0 || inFlight > 0) return { waitMs: BUDGET_WAIT_MS, spent: [] };
  await reportCapReached(pool, tx);
  return { waitMs: Infinity, spent: tooDear };
}

function probeTextFor(question: Question, gate: Gate): string | null {
  if (gate.outageTries >= PAID_TRIES && !gate.freeProbePassed) return '';
  return gate.outageTries >= TRIES_BEFORE_CONTROL || controlIsDue(question) ? CONTROL_TEXT : null;
}

/** How unfit a question is as a probe: its own text may be the cause. */
function doubt(question: Question): number {
  return controlIsDue(question) ? -1 : question.faults;
}

// Until it is settled, a request counts as if its reply came at the last possible moment.
const BOOK = `
  with sent as (
    select decode(key, 'hex') as key, ref, earmark from json_to_recordset($5) as (key text, ref bigint, earmark int)
  ), claimed as (
    insert into azure_replies select key, null, $1, clock_timestamp() from sent
    on conflict (key) do update set claimed_by = $1, claimed_at = excluded.claimed_at
  ), earmarked as (
    insert into azure_earmarks select ref, key, earmark from sent where earmark > 0
    on conflict (ref) do update set made_at = now()
  ), spent as (
    insert into azure_spend values ($3, $4) on conflict (month) do update set records = azure_spend.records + $4
  ), counted as (
    update azure_features set requests = requests + 1,
      retry_at = case when $9 then ${fromNow('$6')} else retry_at end
    where feature = $2
  ), probing as (
    update azure_pool set probe_at = ${fromNow('$8')} where pause is not null
  ), forgotten as (
    delete from azure_requests where counts_until < now()
  )
  insert into azure_requests values ($1, $2, ${fromNow('$6::float8 + $7')})`;

async function book(
  { azure, timings }: Pool,
  tx: Transaction,
  ticket: Ticket,
  batch: Chosen<Question>[],
): Promise<void> {
  const sent = batch.map(({ question: { key, laterRecords }, ref }) => ({
    key,
    ref,
    earmark: azure.monthlyRecords === null ? 0 : laterRecords,
  }));
  const { id, feature, records, gate } = ticket;
  await tx.query(BOOK, [
    ...[id, feature, gate.month, records, JSON.stringify(sent)],
    ...[claimMs(timings), timings.windowMs, timings.probeMs, gate.outageTries > 0],
  ]);
}
