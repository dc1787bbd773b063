import type { ScorerName, Verdict } from '@undertone/core';
import type { Capacity, WaitingPost } from '@undertone/store';

export type Outcome =
  | { kind: 'verdict'; verdict: Verdict }
  /** Unscored for a fault of the post's own. It is listed among the failures. */
  | { kind: 'failed'; verdict: Verdict }
  /** The scorer's budget is spent, and another may take the post. `language` is as far as it found out. */
  | { kind: 'declined'; language: string | null }
  /** No result this time. If the post still waits, it comes again. */
  | { kind: 'skipped' };

export interface Scorer {
  name: ScorerName;
  /** What its verdicts give as their `model`, if that is known beforehand. */
  model?: string;
  /** How it wants to be supplied with jobs. */
  capacity(): Capacity;
  /** Its pace, unless it is so fast that it is never what posts wait for. */
  postsPerSecond?(): number;
  /** Is called for many posts at once. When `signal` aborts, it skips those that it has not begun. */
  score(post: WaitingPost, signal: AbortSignal): Promise<Outcome>;
  /** Why it cannot work just now. */
  problem?(): string | null;
  /** Ends its work as soon as that loses nothing. */
  stop?(): Promise<void>;
}

/** Whether the post has a result that can stand for now. A retried failure has none. */
export function isBackground({ rescore }: WaitingPost): boolean {
  return rescore === 'request' || rescore === 'provisional';
}

/** Lower goes first. */
export function priorityOf(post: WaitingPost): number {
  return isBackground(post) ? 2 : post.bulk ? 1 : 0;
}
