import { backoff, type TopicMatcher } from '@undertone/core';
import type { CurrentTopics } from '@undertone/store';
import { type Condition, joinNotes, NO_TOPICS, paused, running, throttled } from '../source.js';
import { type MastodonClient, MastodonFailure, RATE_LIMITED } from './client.js';
import type { Rechecker } from './rechecker.js';
import type { Timelines } from './timelines.js';

export interface MastodonTimings {
  pollMs: number;
  retryMs: number;
  /** How soon a status is looked at again, and the time between two such requests. */
  recheckMs: number;
  recheckGapMs: number;
  /** How often the server is asked whether it has switched its timelines off. */
  accessMs: number;
}

const LONGEST_RETRY_MS = 30_000;
// Rechecking stops at this share of the rate limit, which is kept for new posts.
const KEPT_FOR_POLLS = 1 / 3;

export const FEEDS_OFF =
  'The Mastodon server has switched its hashtag timelines off, or shows them only after login. Set MASTODON_TOKEN, or MASTODON_URL to another server';

/** Shares the server's rate limit between polling and rechecking. */
export class Poller {
  private failure: { reason: string; until: number; count: number } | undefined;
  private closedFeeds: string[] = [];
  private accessAt = 0;
  private recheckAt = 0;

  constructor(
    private readonly client: MastodonClient,
    private readonly timelines: Timelines,
    private readonly rechecker: Rechecker,
    private readonly timings: MastodonTimings,
  ) {}

  /** Makes the requests that are due. Returns the time at which to call again. */
  async step({ topics, match }: CurrentTopics): Promise<number> {
    this.timelines.follow(topics);
    if (Date.now() >= this.pollAt()) await this.poll(match);
    if (Date.now() >= this.recheckAt) {
      if (!this.failure && Date.now() >= this.client.freeAt(KEPT_FOR_POLLS)) await this.rechecker.step(match);
      this.recheckAt = Date.now() + this.timings.recheckGapMs;
    }
    return Math.min(this.pollAt(), this.recheckAt);
  }

  condition(): Condition {
    const { client, timelines, failure, closedFeeds } = this;
    if (timelines.dueAt() === Infinity) return paused(timelines.note() ?? NO_TOPICS);
    if (client.freeAt() > Date.now()) return throttled(RATE_LIMITED, client.freeAt());
    if (failure) return paused(failure.reason, failure.until);
    if (closedFeeds.length === 2) return paused(FEEDS_OFF);
    return running(joinNotes(timelines.note(), partlyClosed(closedFeeds), this.rechecker.problem));
  }

  private pollAt(): number {
    return Math.max(this.timelines.dueAt(), this.failure?.until ?? 0, this.client.freeAt());
  }

  private async poll(match: TopicMatcher): Promise<void> {
    try {
      const found = await this.timelines.step(match);
      this.failure = undefined;
      if (!found) await this.askAboutAccess();
      // A token with special rights can see timelines that are off for everyone else.
      else if (this.closedFeeds.length === 2) this.closedFeeds = [];
    } catch (error) {
      if (!(error instanceof MastodonFailure)) throw error;
      if (error.status === 429) return;
      const count = (this.failure?.count ?? 0) + 1;
      const until = Date.now() + backoff(count, this.timings.retryMs, LONGEST_RETRY_MS);
      this.failure = { reason: error.message, count, until };
    }
  }

  /** A timeline that is switched off looks just like a quiet one. */
  private async askAboutAccess(): Promise<void> {
    if (Date.now() < Math.max(this.accessAt, this.client.freeAt())) return;
    this.accessAt = Date.now() + this.timings.accessMs;
    this.closedFeeds = await this.client.closedFeeds().catch(() => this.closedFeeds);
  }
}

export function partlyClosed(closed: string[]): string | false {
  return (
    closed.length === 1 &&
    `The server keeps ${closed[0]} posts out of its hashtag timelines. Set MASTODON_TOKEN, or MASTODON_URL to another server`
  );
}
