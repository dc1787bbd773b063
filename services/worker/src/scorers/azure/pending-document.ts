// A document's states, from the post that needs it to its outcome:
//
//   unchecked   It may have a cached reply, or be in another worker's request. It is looked up at `notBefore`.
//   ready       It has to be bought, and waits for a request.
//   sent        Its request is under way. If that brings no answer for it, it is ready again.
import type { Answer, AzureDocument } from '@undertone/azure';
import type { WaitingPost } from '@undertone/store';
import type { FaultHistory } from './fault-isolation.js';

/** `unaffordable`: the cap or Azure's quota is spent. `skipped`: the post is gone, or its job has ended. */
export type DocumentOutcome<Reply = unknown> = Answer<Reply> | { kind: 'unaffordable' } | { kind: 'skipped' };

/** One document for Azure, on behalf of every post that has the same text. */
export interface PendingDocument extends AzureDocument {
  /** Its key in the reply cache. */
  key: string;
  /** For detection: the records to reserve for scoring the post afterwards. */
  recordsToReserve: number;
  state: 'unchecked' | 'ready' | 'sent';
  notBefore: number;
  history: FaultHistory;
  waiters: Waiter[];
}

interface Waiter {
  post: WaitingPost;
  signal: AbortSignal;
  resolve: (outcome: DocumentOutcome) => void;
  reject: (error: unknown) => void;
}
