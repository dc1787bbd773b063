import type { ScorerName, Verdict } from '@undertone/core';
import type { Capacity, WaitingPost } from '@undertone/store';

export type Outcome =
  | { kind: 'verdict'; verdict: Verdict }
  /** The post itself could not be scored. It is listed among the failures. */
  | { kind: 'failed'; verdict: Verdict }
  /** The scorer's budget is spent, and another scorer may take the post. `language` is set if known. */
  | { kind: 'declined'; language: string | null }
  /** No result this time. If the post still waits, it comes again. */
  | { kind: 'skipped' };

export interface Scorer {
  name: ScorerName;
  /** The `model` of this scorer's verdicts, if that is known beforehand. */
  model?: string;
  /** The size and number of jobs that the scorer wants. */
  capacity(): Capacity;
  /** The scorer's speed. Left out if the scorer is so fast that posts never wait for it. */
  postsPerSecond?(): number;
  /** Called for many posts at once. When `signal` aborts, posts that have not been started are skipped. */
  score(post: WaitingPost, signal: AbortSignal): Promise<Outcome>;
  /** Why the scorer cannot work just now. */
  problem?(): string | null;
  /** Stops the scorer as soon as no work would be lost. */
  stop?(): Promise<void>;
}

/** Whether the post already has a usable result, and so can wait. A retried failure has none. */
export function isBackground({ rescore }: WaitingPost): boolean {
  return rescore === 'request' || rescore === 'provisional';
}

/** Lower goes first. */
export function priorityOf(post: WaitingPost): number {
  return isBackground(post) ? 2 : post.bulk ? 1 : 0;
}
