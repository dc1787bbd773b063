import { describeError, explainError, logFailure, sleep, unscored } from '@undertone/core';
import {
  isDataError,
  type ScoredPost,
  saveResults,
  type ServiceContext,
  type WaitingPost,
} from '@undertone/store';
import type { Scorers } from './scorers/registry.js';
import type { Outcome, Scorer } from './scorers/scorer.js';

// A job can take a minute, and its first results should not wait for its last.
const SAVE_EVERY_MS = 250;

/** Scores posts and saves the results. A post that gets none keeps waiting, and comes again. */
export class Runner {
  private lastFailure: string | null = null;

  constructor(
    private readonly context: ServiceContext,
    private readonly scorers: Scorers,
  ) {}

  async run(posts: WaitingPost[]): Promise<void> {
    const ended = new AbortController();
    const results: ScoredPost[] = [];
    const scoring = posts.map(async (post) => {
      const result = await this.resultFor(post, ended.signal);
      if (result) results.push(result);
    });
    void Promise.allSettled(scoring).then(() => ended.abort());
    try {
      while (!ended.signal.aborted || results.length > 0) {
        await sleep(SAVE_EVERY_MS, ended.signal);
        await this.save(results.splice(0));
      }
      await Promise.all(scoring);
    } finally {
      ended.abort();
    }
  }

  private async resultFor(post: WaitingPost, signal: AbortSignal): Promise<ScoredPost | undefined> {
    const { paid, local } = this.scorers;
    let outcome = await this.score(paid ?? local, post, signal);
    if (outcome.kind === 'declined')
      outcome = await this.score(local, { ...post, language: outcome.language }, signal);
    if ('verdict' in outcome) return { post, verdict: outcome.verdict, failed: outcome.kind === 'failed' };
  }

  private async score(scorer: Scorer, post: WaitingPost, signal: AbortSignal): Promise<Outcome> {
    try {
      return await scorer.score(post, signal);
    } catch (error) {
      this.lastFailure = logFailure(this.context.log, error, this.lastFailure, 'A post could not be scored');
      return { kind: 'failed', verdict: unscored(scorer.name, post.language, explainError(error)) };
    }
  }

  /** Halves a batch that is refused until the post at fault is alone. An outage is no post's fault, and is thrown. */
  private async save(results: ScoredPost[]): Promise<void> {
    const { db, log } = this.context;
    try {
      await saveResults(db, results);
    } catch (error) {
      if (!isDataError(error)) throw error;
      if (results.length > 1) {
        const half = Math.ceil(results.length / 2);
        await this.save(results.slice(0, half));
        return this.save(results.slice(half));
      }
      this.lastFailure = logFailure(log, error, this.lastFailure, 'A result could not be saved');
      const { post, verdict } = results[0]!;
      const reason = `Its result could not be saved (${describeError(error)})`;
      await saveResults(db, [{ post, verdict: unscored(verdict.scorer, null, reason), failed: true }]);
    }
  }
}
