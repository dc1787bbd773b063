// Which scorer takes a post. That depends on what may be spent on it:
//
//   none     The local scorer.
//   unsure   The local scorer, and then the paid one if that was unsure.
//   all      The paid scorer, or the local one if the paid one declines.
//
// In a backlog the provisional scorer stands in for the local one, and the rest of the route comes later.
import { explainError, type Log, logFailure, type Spend, unscored } from '@undertone/core';
import { isUnsure } from '@undertone/model';
import type { ScoredPost, WaitingPost } from '@undertone/store';
import type { Scorers } from './scorers/registry.js';
import { isBackground, type Outcome, type Scorer } from './scorers/scorer.js';

// If the paid scorer takes longer, an unsure post is stored as provisional, so that no job is held up.
const SECOND_OPINION_MS = 5000;

/** Scores one post. A result of undefined leaves the post waiting. */
export type Route = (
  post: WaitingPost,
  signal: AbortSignal,
  backlogged: boolean,
) => Promise<ScoredPost | undefined>;

export function createRoute({ paid, local, provisional }: Scorers, configured: Spend, log: Log): Route {
  let lastFailure: string | null = null;

  async function score(scorer: Scorer, post: WaitingPost, signal: AbortSignal): Promise<Outcome> {
    try {
      return await scorer.score(post, signal);
    } catch (error) {
      lastFailure = logFailure(log, error, lastFailure, 'A post could not be scored');
      return { kind: 'failed', verdict: unscored(scorer.name, post.language, explainError(error)) };
    }
  }

  return async (post, signal, backlogged) => {
    let spend = post.spend ?? configured;
    let { language } = post;
    if (paid && spend === 'all') {
      const outcome = await score(paid, post, signal);
      // If a person asked for the paid result, the old result stays until the paid scorer can answer.
      if (outcome.kind !== 'declined' || post.rescore === 'request') return toResult(post, outcome);
      language = outcome.language;
      spend = 'none';
    }

    const stopgap = backlogged ? provisional : undefined;
    const first = await score(stopgap ?? local, { ...post, language }, signal);
    if (first.kind !== 'verdict') return toResult(post, first);
    const { verdict } = first;
    if (stopgap) return { post, verdict, provisional: spend };
    if (!paid || spend === 'none' || !isUnsure(verdict)) return { post, verdict };
    if (isBackground(post)) return { post, verdict, provisional: 'all' };

    // Passing on the language that the local model used saves paying for detection.
    if (verdict.confidence) language = verdict.language;
    const second = await score(paid, { ...post, language }, AbortSignal.timeout(SECOND_OPINION_MS));
    if (second.kind === 'skipped') return { post, verdict, provisional: 'all' };
    if (second.kind === 'declined' || (verdict.confidence && !second.verdict.confidence))
      return { post, verdict };
    return toResult(post, second);
  };
}

function toResult(post: WaitingPost, outcome: Outcome): ScoredPost | undefined {
  return 'verdict' in outcome
    ? { post, verdict: outcome.verdict, failed: outcome.kind === 'failed' }
    : undefined;
}
