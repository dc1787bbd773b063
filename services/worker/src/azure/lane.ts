import {
  type Analyze,
  type Answer,
  type AzureDocument,
  AzureError,
  DOCUMENTS_PER_REQUEST,
  type Feature,
  probeError,
} from '@undertone/azure';
import { type Loop, repeat, sleep } from '@undertone/core';
import type { WaitingPost } from '@undertone/store';
import { admit, type Ticket } from './admission.js';
import { judge, judgeByControl } from './attempts.js';
import { type Pool, reserveSlot, returnSlot } from './pool.js';
import { keyOf, type Question } from './question.js';
import { lookUp } from './reply-cache.js';
import { type Result, settle } from './settlement.js';

/** `spent` hands a post to the built-in model. `dropped` leaves it: it is gone, or the worker is stopping. */
export type Outcome<Reply> = Answer<Reply> | { kind: 'spent' } | { kind: 'dropped' };

interface Held<Reply> extends Question {
  bulk: boolean;
  /** An unchecked question may have a saved reply, or be another worker's to buy. */
  stage: 'unchecked' | 'ready' | 'sent';
  notBefore: number;
  listeners: ((outcome: Outcome<Reply>) => void)[];
}

const LOOK_AGAIN_MS = 100;
// For this long, a request that is not full takes only a slot that no full one has reserved.
const GIVE_WAY_MS = 1500;
// However long a wait looks, another worker may end it sooner.
const LONGEST_WAIT_MS = 1000;
const IDLE_MS = 60_000;

/** Gathers one feature's questions from all of a worker's jobs, and fills a request at each slot it gets. */
export class Lane<Reply> {
  private readonly held = new Map<string, Held<Reply>>();
  private readonly underWay = new Set<Promise<void>>();
  private readonly loop: Loop;
  private stopped = false;
  private givingWayUntil: number | undefined;

  constructor(
    private readonly pool: Pool,
    private readonly feature: Feature,
    private readonly analyze: Analyze<Reply>,
  ) {
    const name = `Preparing ${feature} requests`;
    this.loop = repeat({ name, everyMs: LOOK_AGAIN_MS, log: pool.log }, (signal) => this.step(signal));
  }

  ask({ ref, bulk }: WaitingPost, document: AzureDocument, laterRecords = 0): Promise<Outcome<Reply>> {
    if (this.stopped) return Promise.resolve({ kind: 'dropped' });
    const key = keyOf(this.feature, document);
    const question: Held<Reply> = this.held.get(key) ?? {
      ...{ ...document, key, laterRecords, bulk, refs: [], listeners: [], stage: 'unchecked', notBefore: 0 },
      ...{ batchLimit: Infinity, faults: 0, trial: 0 },
    };
    question.refs.push(ref);
    question.bulk &&= bulk;
    this.held.set(key, question);
    this.loop.wake();
    return new Promise((listener) => question.listeners.push(listener));
  }

  problem(): string | null {
    return this.loop.problem();
  }

  /** Gives up waiting at once, but sees the requests under way through: they are paid for. */
  async stop(): Promise<void> {
    this.stopped = true;
    await this.loop.stop();
    await Promise.all(this.underWay);
    for (const question of this.held.values()) this.finish(question, { kind: 'dropped' });
  }

  /** Sends at most one request. Returns the wait before the next step. */
  private async step(signal: AbortSignal): Promise<number> {
    const { pool, feature } = this;
    await this.check();
    const ready = this.due('ready').length;
    if (ready === 0) {
      this.givingWayUntil = undefined;
      return [...this.held.values()].some(({ stage }) => stage !== 'sent') ? LOOK_AGAIN_MS : IDLE_MS;
    }

    this.givingWayUntil ??= performance.now() + GIVE_WAY_MS;
    const givesWay = ready < DOCUMENTS_PER_REQUEST[feature] && performance.now() < this.givingWayUntil;
    const slotWaitMs = await reserveSlot(pool, feature, givesWay);
    if (slotWaitMs === null) return LOOK_AGAIN_MS;
    this.givingWayUntil = undefined;
    await sleep(slotWaitMs, signal);
    if (signal.aborted) return returnSlot(pool, feature).then(() => 0);
    // What arrived during the wait goes along, live posts first.
    await this.check();
    const candidates = this.due('ready').sort((a, b) => Number(a.bulk) - Number(b.bulk));
    const admission = await admit(pool, feature, candidates);
    for (const question of admission.stale) question.stage = 'unchecked';

    if (admission.ticket) {
      const request = this.send(admission.ticket).finally(() => this.underWay.delete(request));
      this.underWay.add(request);
      return 0;
    }
    await returnSlot(pool, feature);
    if (pool.azure.onQuotaSpent === 'builtin') {
      for (const question of admission.spent) this.finish(question, { kind: 'spent' });
    }
    return Math.min(admission.waitMs, LONGEST_WAIT_MS);
  }

  /** Answers what needs no request. */
  private async check(): Promise<void> {
    const unchecked = this.due('unchecked');
    if (unchecked.length === 0) return;
    for (const [question, standing] of await lookUp<Reply, Held<Reply>>(this.pool, this.pool.db, unchecked)) {
      if (standing.kind === 'open') question.stage = 'ready';
      else if (standing.kind === 'claimed') question.notBefore = performance.now() + LOOK_AGAIN_MS;
      else this.finish(question, standing);
    }
  }

  private async send(ticket: Ticket<Held<Reply>>): Promise<void> {
    const { questions, probeText, controlFor } = ticket;
    const concerned = controlFor ? [controlFor] : questions;
    for (const question of concerned) question.stage = 'sent';
    const result = await (probeText === null
      ? this.analyze(questions).catch((error: AzureError) => error)
      : this.analyze([{ text: probeText, language: 'en' }]).catch(probeError));
    await this.settleSurely(ticket, result);

    for (const [index, question] of concerned.entries()) {
      const own = result instanceof AzureError ? result : result[index]!;
      const answer = controlFor ? judgeByControl(question, own) : judge(question, questions.length, own);
      question.stage = 'ready';
      if (answer !== null) this.finish(question, answer);
    }
    this.loop.wake();
  }

  /** A reply that was paid for outlasts a database that is away. */
  private async settleSurely(ticket: Ticket, result: Result): Promise<void> {
    for (;;) {
      try {
        return await settle(this.pool, ticket, result);
      } catch (err) {
        this.pool.log[this.stopped ? 'warn' : 'debug']({ err }, "Azure's reply could not be saved");
        if (this.stopped) return;
        await sleep(LONGEST_WAIT_MS);
      }
    }
  }

  private due(stage: Held<Reply>['stage']): Held<Reply>[] {
    const now = performance.now();
    return [...this.held.values()].filter(
      (question) => question.stage === stage && question.notBefore <= now,
    );
  }

  private finish(question: Held<Reply>, outcome: Outcome<Reply>): void {
    this.held.delete(question.key);
    for (const listener of question.listeners) listener(outcome);
  }
}
