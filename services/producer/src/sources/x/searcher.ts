import type { Topic, XSettings } from '@undertone/core';
import type { StoredCursor } from '../../cursors.js';
import { SourceError } from '../../polling/source-error.js';
import type { Page } from '../../polling/task.js';
import {
  type Condition,
  joinNotes,
  paused,
  running,
  someOf,
  type SourceContext,
  throttled,
  TOPICS_MS,
} from '../../source.js';
import { RATE_WINDOW_MS, type SearchX } from './client.js';
import { eventsOf } from './events.js';
import { WINDOW_SPENT, XFailure } from './failure.js';
import { queryFor, queryText } from './query.js';
import {
  advance,
  boundsOf,
  isOutOfReach,
  merge,
  plan,
  type Search,
  WINDOW_MS,
  withoutToken,
} from './searches.js';
import { LARGEST_PAGE, reserve, settle, SMALLEST_PAGE, startOfNextMonth } from './spend.js';

export interface XCursor {
  searches: Search[];
  /** Stored, so that a restart sends no request while the rate limit is used up. */
  windowEndsAt?: number | undefined;
}

export interface XTimings {
  /** The first wait after a temporary fault, and after a fault that a person must fix. Both double. */
  retryMs: number;
  refusedMs: number;
}

interface Parts extends SourceContext {
  settings: XSettings;
  timings: XTimings;
  searchX: SearchX;
  stored: StoredCursor<XCursor>;
}

const LONGEST_RETRY_MS = 2 * 60_000;
const LONGEST_REFUSED_MS = 15 * 60_000;
const BUDGET_CHECK_MS = 60_000;

const TOKEN_REFUSED =
  "X sent an empty page and refused the next. If it lasts, check X_API_URL and X's status page";

/** Decides which page to buy next, and buys it. */
export class Searcher {
  private topics: Topic[] = [];
  private unsearchable: string[] = [];
  /** Queries that X refused, by their text. The others go on. */
  private readonly refused = new Map<string, { reason: string; until: number }>();
  private lostReplies = 0;
  private gap: string | undefined;

  constructor(
    private readonly parts: Parts,
    private readonly cursor: XCursor,
  ) {
    // No rate window is this long, so the clock must have been set back.
    if ((cursor.windowEndsAt ?? 0) > Date.now() + 2 * RATE_WINDOW_MS) cursor.windowEndsAt = undefined;
  }

  /** Buys one page if one is due. */
  async read(topics: Topic[]): Promise<Page> {
    this.follow(topics);
    const [next] = this.cursor.searches.toSorted((a, b) => this.dueAt(a) - this.dueAt(b));
    const waitMs = next ? Math.max(this.dueAt(next), this.cursor.windowEndsAt ?? 0) - Date.now() : Infinity;
    const overBudget = next && waitMs <= 0 ? await this.buyPage(next) : undefined;
    return overBudget ?? { waitMs: Math.min(waitMs, TOPICS_MS), condition: this.condition() };
  }

  private follow(topics: Topic[]): void {
    if (topics === this.topics) return;
    this.topics = topics;
    const queries = topics.map(queryFor);
    this.unsearchable = topics
      .filter(({ terms }, at) => terms.length > 0 && queries[at]!.terms.length === 0)
      .map(({ name }) => name);
    this.cursor.searches = plan(this.cursor.searches, queries);
  }

  private condition(): Condition {
    const { searches, windowEndsAt = 0 } = this.cursor;
    if (windowEndsAt > Date.now()) return throttled(WINDOW_SPENT, windowEndsAt);
    const refusals = searches.flatMap((search) => this.refused.get(queryText(search))?.reason ?? []);
    const note = joinNotes(
      refusals[0],
      this.unsearchable.length > 0 &&
        `X can search for no term of ${someOf(this.unsearchable)}. Add a word or a hashtag`,
      this.gap,
    );
    return refusals.length === searches.length && note ? paused(note) : running(note);
  }

  private dueAt(search: Search): number {
    const { paging, polledAt } = search;
    // A poll in the future was made before the clock was set back.
    const isDue = paging || polledAt === undefined || polledAt > Date.now();
    const turn = isDue ? 0 : polledAt + this.parts.settings.pollSeconds * 1000;
    return Math.max(turn, this.refused.get(queryText(search))?.until ?? 0);
  }

  private async buyPage(search: Search): Promise<Page | undefined> {
    const { db, log, settings, searchX, publish, insist, stored } = this.parts;
    // A lost reply is charged in full, so pages shrink after repeated losses to protect the month's budget.
    const reservation = await reserve(
      db,
      settings.monthlyPosts,
      this.lostReplies > 1 ? SMALLEST_PAGE : LARGEST_PAGE,
    );
    if (!reservation) {
      const reason = `This month's budget of ${settings.monthlyPosts} posts is spent, or too nearly for a page of ${SMALLEST_PAGE}. Raise X_MONTHLY_POSTS, or wait for next month`;
      return { condition: paused(reason, startOfNextMonth()), waitMs: BUDGET_CHECK_MS };
    }

    const askedAt = Date.now();
    const { outcome, windowEndsAt } = await searchX({
      query: queryText(search),
      max_results: reservation.posts,
      ...boundsOf(search, askedAt),
      next_token: search.paging?.nextToken,
    });
    this.cursor.windowEndsAt = windowEndsAt;
    const failed = outcome instanceof XFailure;
    if (failed && outcome.maybeBilled) this.lostReplies++;
    else {
      await settle(db, reservation, failed ? 0 : outcome.billed).catch((err: unknown) =>
        log.warn({ err }, `A request to X stays counted as ${reservation.posts} posts`),
      );
    }

    if (failed) this.handle(outcome, search);
    else {
      this.lostReplies = 0;
      this.refused.delete(queryText(search));
      await publish(eventsOf(outcome, search, this.topics));
      this.noteGap(search, askedAt);
      this.replace(search, advance(search, outcome, askedAt));
      this.cursor.searches = merge(this.cursor.searches, askedAt - settings.pollSeconds * 1000);
    }
    await insist(() => stored.save(this.cursor));
    return undefined;
  }

  private handle({ kind, message }: XFailure, search: Search): void {
    const { retryMs, refusedMs } = this.parts.timings;
    if (kind === 'window') return;
    if (kind === 'bounds' || kind === 'query') return this.handleRefusal(kind, message, search);
    throw new SourceError(message, {
      retryMs: kind === 'account' ? [refusedMs, LONGEST_REFUSED_MS] : [retryMs, LONGEST_RETRY_MS],
    });
  }

  /**
   * Drops one thing at a time that X may have refused: the page token, `sinceId`, then the remaining pages or
   * the query. Pages that were already bought are not bought again.
   */
  private handleRefusal(kind: 'bounds' | 'query', message: string, search: Search): void {
    const { paging, sinceId, terms } = search;
    const now = Date.now();
    const setAside = (reason: string, ms: number): void =>
      void this.refused.set(queryText(search), {
        reason: `${reason} (asked for ${someOf(terms)})`,
        until: now + ms,
      });

    if (paging?.nextToken) {
      this.replace(search, withoutToken(search));
      // If no post came since the last try, the same two requests would repeat forever, so the search pauses.
      if (paging.oldestId === paging.bounds.until_id) {
        setAside(TOKEN_REFUSED, this.parts.settings.pollSeconds * 1000);
      }
    } else if (kind === 'bounds' && sinceId !== undefined) {
      // The last post has aged out of X's week, so the search goes on from the time of the last poll.
      this.replace(search, { ...search, sinceId: undefined });
    } else if (isOutOfReach(search, now)) {
      this.noteGap(search, now);
      this.replace(search, advance(search, {}, now));
    } else setAside(message, LONGEST_REFUSED_MS);
  }

  private noteGap({ polledAt = Infinity }: Search, now: number): void {
    if (polledAt >= now - WINDOW_MS) return;
    const [from, to] = [polledAt, now - WINDOW_MS].map((time) => new Date(time).toISOString());
    this.gap = `Posts from ${from} to ${to} were missed, because X searches only the last week. Import them from a file if you need them`;
  }

  private replace(search: Search, next: Search): void {
    this.cursor.searches = this.cursor.searches.map((other) => (other === search ? next : other));
  }
}
