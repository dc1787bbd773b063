import {
  type Analyze,
  type AzureDocument,
  AzureError,
  type AzureResponse,
  DOCUMENTS_PER_REQUEST,
  type Feature,
  probeError,
} from '@undertone/azure';
import { isUnexpected, logFailure, type Loop, repeat, sleep } from '@undertone/core';
import { isDataError, type WaitingPost } from '@undertone/store';
import { priorityOf } from '../scorer.js';
import type { AzureContext } from './context.js';
import { NO_FAULTS, noteAttempt, noteTestText } from './fault-isolation.js';
import type { DocumentOutcome, PendingDocument } from './pending-document.js';
import { returnSlot, takeSlot } from './rate-limiter.js';
import { cacheKey, lookUp } from './reply-cache.js';
import { type AzureRequest, beginRequest, finishRequest } from './requests.js';

const LOOK_AGAIN_MS = 100;
// For this long, a request that is not full leaves upcoming rate slots to other workers' full requests.
const GIVE_WAY_MS = 1500;
// Waits are capped, since another worker may remove the reason for waiting sooner.
const LONGEST_WAIT_MS = 1000;
const IDLE_MS = 60_000;
const DATABASE_RETRY_MS = 1000;

/** Gathers one feature's documents from all of a worker's jobs, and fills a request at each slot it gets. */
export class Batcher<Reply> {
  private readonly pending = new Map<string, PendingDocument>();
  private readonly inFlight = new Set<Promise<void>>();
  private readonly loop: Loop;
  private stopped = false;
  private givingWayUntil: number | undefined;

  constructor(
    private readonly context: AzureContext,
    private readonly feature: Feature,
    private readonly analyze: Analyze<Reply>,
  ) {
    const name = `Preparing ${feature} requests`;
    this.loop = repeat({ name, everyMs: LOOK_AGAIN_MS, log: context.log }, (signal) => this.step(signal));
  }

  add(
    post: WaitingPost,
    signal: AbortSignal,
    content: AzureDocument,
    recordsToReserve = 0,
  ): Promise<DocumentOutcome<Reply>> {
    if (this.stopped) return Promise.resolve({ kind: 'skipped' });
    const key = cacheKey(this.feature, content);
    const document: PendingDocument = this.pending.get(key) ?? {
      ...content,
      key,
      recordsToReserve,
      state: 'unchecked',
      notBefore: 0,
      history: { ...NO_FAULTS },
      waiters: [],
    };
    this.pending.set(key, document);
    this.loop.wake();
    const outcome = new Promise<DocumentOutcome>((resolve, reject) =>
      document.waiters.push({ post, signal, resolve, reject }),
    );
    return outcome as Promise<DocumentOutcome<Reply>>;
  }

  problem(): string | null {
    return this.loop.problem();
  }

  /** Stops waiting at once, but lets the requests in flight finish, since they are paid for. */
  async stop(): Promise<void> {
    this.stopped = true;
    await this.loop.stop();
    await Promise.all(this.inFlight);
    for (const document of this.pending.values()) this.resolve(document, { kind: 'skipped' });
  }

  /** Sends at most one request. Returns the wait before the next step. */
  private async step(signal: AbortSignal): Promise<number> {
    const { context, feature } = this;
    this.dropAborted();
    await this.checkCache();
    const ready = this.due('ready').length;
    if (ready === 0) {
      this.givingWayUntil = undefined;
      return [...this.pending.values()].some(({ state }) => state !== 'sent') ? LOOK_AGAIN_MS : IDLE_MS;
    }

    this.givingWayUntil ??= performance.now() + GIVE_WAY_MS;
    const givesWay = ready < DOCUMENTS_PER_REQUEST[feature] && performance.now() < this.givingWayUntil;
    const slotWaitMs = await takeSlot(context, feature, givesWay);
    if (slotWaitMs === null) return LOOK_AGAIN_MS;
    this.givingWayUntil = undefined;
    await sleep(slotWaitMs, signal);
    if (signal.aborted) {
      await returnSlot(context, feature);
      return 0;
    }
    // Documents that arrived during the wait can join this request.
    await this.checkCache();
    const candidates = this.due('ready').sort((a, b) => documentPriority(a) - documentPriority(b));
    const next = await beginRequest(context, feature, candidates);

    if ('id' in next) {
      const sending = this.send(next).finally(() => this.inFlight.delete(sending));
      this.inFlight.add(sending);
      return 0;
    }
    await returnSlot(context, feature);
    if (context.azure.onQuotaSpent === 'builtin') {
      for (const document of next.unaffordable) this.resolve(document, { kind: 'unaffordable' });
    }
    return Math.min(next.waitMs, LONGEST_WAIT_MS);
  }

  /** Lets go of the posts whose job has ended, unless their request is under way. */
  private dropAborted(): void {
    for (const document of this.pending.values()) {
      if (document.state === 'sent') continue;
      for (const { signal, resolve } of document.waiters) if (signal.aborted) resolve({ kind: 'skipped' });
      document.waiters = document.waiters.filter(({ signal }) => !signal.aborted);
      if (document.waiters.length === 0) this.pending.delete(document.key);
    }
  }

  /** Resolves the documents that need no request, such as those with a cached reply. */
  private async checkCache(): Promise<void> {
    const unchecked = this.due('unchecked');
    if (unchecked.length === 0) return;
    for (const [document, entry] of await lookUp(this.context, this.context.db, unchecked)) {
      if (entry.kind === 'miss') document.state = 'ready';
      else if (entry.kind === 'claimed') document.notBefore = performance.now() + LOOK_AGAIN_MS;
      else this.resolve(document, entry);
    }
  }

  private async send(request: AzureRequest): Promise<void> {
    const { documents, probe } = request;
    const suspect = probe?.suspect;
    // The documents that the response is about. There are none if the request only probes an outage.
    const concerned = suspect ? [suspect] : documents;
    for (const document of concerned) document.state = 'sent';
    try {
      const response = await this.call(request);
      await this.finish(request, response);
      for (const [index, document] of concerned.entries()) {
        const result = response instanceof AzureError ? response : response[index]!;
        const answer = suspect
          ? noteTestText(document.history, result)
          : noteAttempt(document.history, documents.length, result);
        document.state = 'ready';
        if (answer !== null) this.resolve(document, answer);
      }
    } catch (err) {
      // Only a bug gets here. Sending the documents again would pay for them again and again.
      this.context.log.error({ err }, "Azure's reply could not be handled");
      for (const { key, waiters } of concerned) {
        this.pending.delete(key);
        for (const { reject } of waiters) reject(err);
      }
    }
    this.loop.wake();
  }

  private async call({ documents, probe }: AzureRequest): Promise<AzureResponse> {
    try {
      if (probe) return await this.analyze([{ text: probe.text, language: 'en' }], { isProbe: true });
      return await this.analyze(documents);
    } catch (error) {
      if (!(error instanceof AzureError)) throw error;
      return probe ? probeError(error) : error;
    }
  }

  /** Keeps trying while the database is away, as the reply has been paid for. */
  private async finish(request: AzureRequest, response: AzureResponse): Promise<void> {
    for (let problem: string | null = null; ; await sleep(DATABASE_RETRY_MS)) {
      try {
        return await finishRequest(this.context, request, response);
      } catch (error) {
        problem = logFailure(this.context.log, error, problem, "Azure's reply could not be recorded");
        if (this.stopped || isUnexpected(error) || isDataError(error)) return;
      }
    }
  }

  private due(state: PendingDocument['state']): PendingDocument[] {
    const now = performance.now();
    return [...this.pending.values()].filter(
      (document) => document.state === state && document.notBefore <= now,
    );
  }

  private resolve(document: PendingDocument, outcome: DocumentOutcome): void {
    this.pending.delete(document.key);
    for (const { resolve } of document.waiters) resolve(outcome);
  }
}

function documentPriority({ waiters }: PendingDocument): number {
  return Math.min(...waiters.map(({ post }) => priorityOf(post)));
}
