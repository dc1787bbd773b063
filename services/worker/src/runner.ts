import { describeError, logFailure, sleep } from '@undertone/core';
import {
  isDataError,
  saveResults,
  type ScoredPost,
  type ServiceContext,
  setAside,
  type WaitingPost,
} from '@undertone/store';
import { createRoute, type Route } from './routing.js';
import type { Scorers } from './scorers/registry.js';

// A job can take a minute, and its first results should not wait for its last.
const SAVE_EVERY_MS = 500;

/** Scores posts, saves the results and returns how many were saved. A post without one keeps waiting. */
export class Runner {
  private readonly route: Route;
  private lastFailure: string | null = null;

  constructor(
    private readonly context: ServiceContext,
    scorers: Scorers,
  ) {
    this.route = createRoute(scorers, context.settings.scoring.spend, context.log);
  }

  /** Starts on all posts at once. */
  async run(posts: WaitingPost[], isBacklogged?: (post: WaitingPost) => boolean): Promise<number> {
    const ended = new AbortController();
    const results: ScoredPost[] = [];
    const scoring = posts.map(async (post) => {
      const result = await this.route(post, ended.signal, isBacklogged?.(post) ?? false);
      if (result) results.push(result);
    });
    void Promise.allSettled(scoring).then(() => ended.abort());
    let saved = 0;
    try {
      while (!ended.signal.aborted || results.length > 0) {
        await sleep(SAVE_EVERY_MS, ended.signal);
        saved += await this.save(results.splice(0));
      }
      await Promise.all(scoring);
      return saved;
    } finally {
      ended.abort();
    }
  }

  /** Takes one post at a time, and waits for `turn` before each. */
  async runInTurn(posts: WaitingPost[], signal: AbortSignal, turn: () => Promise<void>): Promise<number> {
    const results: ScoredPost[] = [];
    for (const post of posts) {
      await turn();
      const result = await this.route(post, signal, false);
      if (result) results.push(result);
    }
    return this.save(results);
  }

  /** Halves a refused batch until the bad post is alone. An outage is no post's fault, and is thrown. */
  private async save(results: ScoredPost[]): Promise<number> {
    const { db, log } = this.context;
    try {
      return await saveResults(db, results);
    } catch (error) {
      if (!isDataError(error)) throw error;
      if (results.length > 1) {
        const half = Math.ceil(results.length / 2);
        return (await this.save(results.slice(0, half))) + (await this.save(results.slice(half)));
      }
      this.lastFailure = logFailure(log, error, this.lastFailure, 'A result could not be saved');
      await setAside(db, results[0]!.post, `Its result could not be saved (${describeError(error)})`);
      return 0;
    }
  }
}
