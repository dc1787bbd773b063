import { type HubEvent, nextVersion, type PostEvent, type TopicMatcher } from '@undertone/core';
import type { RequestOptions } from '../../polling/fetcher.js';
import { SourceError } from '../../polling/source-error.js';
import type { Task } from '../../polling/task.js';
import { running, type SourceContext } from '../../source.js';
import type { MastodonClient } from './client.js';
import { eventOf, type Status, versionOf } from './status.js';
import type { Watched, WatchList } from './watch-list.js';

const BATCH = 20;
const BATCH_RETRY_MS = 3_600_000;

/** Asks for collected statuses again, since a timeline shows neither edits nor deletions. */
export class Rechecker {
  /** Why the last look failed, if it did. */
  private problem: string | null = null;
  /** Statuses to ask for alone. `missing` ones were left out of a batch. */
  private singles: { watched: Watched; missing: boolean }[] = [];
  /** Copies of the statuses that have likes. The loop sends one only if its count has changed. */
  private liked: PostEvent[] = [];
  private batchesFrom = 0;
  private singlesWork = false;

  constructor(
    private readonly client: MastodonClient,
    private readonly list: WatchList,
    private readonly publish: SourceContext['publish'],
  ) {}

  task(match: TopicMatcher, waitMs: number): Task {
    return {
      key: 'recheck',
      background: true,
      read: async (_, request) => {
        await this.step(match, request);
        return { events: this.liked.splice(0), waitMs, condition: running(this.problem) };
      },
    };
  }

  /** Makes at most one request. */
  private async step(match: TopicMatcher, request: RequestOptions): Promise<void> {
    const single = this.singles.shift();
    const due = single ? [single.watched] : await this.list.due(BATCH);
    if (due.length === 0) return;
    try {
      await (single
        ? this.checkOne(single.watched, single.missing, match, request)
        : this.checkMany(due, match, request));
      this.problem = null;
    } catch (error) {
      if (!(error instanceof SourceError)) throw error;
      if (error.details.throttledUntil) return;
      this.problem = `Edits and deletions are not seen just now. ${error.message}`;
      await this.list.postpone(due);
    }
  }

  private async checkMany(due: Watched[], match: TopicMatcher, request: RequestOptions): Promise<void> {
    const statuses =
      Date.now() >= this.batchesFrom
        ? await this.client.statuses(
            due.map(({ statusId }) => statusId),
            request,
          )
        : undefined;
    if (!statuses && Date.now() >= this.batchesFrom) this.batchesFrom = Date.now() + BATCH_RETRY_MS;
    const found: [Watched, Status][] = [];
    for (const watched of due) {
      const status = statuses?.find(({ id }) => id === watched.statusId);
      if (status) found.push([watched, status]);
      else this.singles.push({ watched, missing: statuses !== undefined });
    }
    await this.publishEdits(found, match);
  }

  private async checkOne(
    watched: Watched,
    missing: boolean,
    match: TopicMatcher,
    request: RequestOptions,
  ): Promise<void> {
    const status = await this.client.status(watched.statusId, missing, request);
    if (status) {
      this.singlesWork = true;
      return this.publishEdits([[watched, status]], match);
    }
    // A deletion is permanent, and a 404 alone may only mean that the server lacks the route.
    if (!missing && !this.singlesWork) return this.list.postpone([watched]);
    await this.publish([deletionOf(watched)]);
    await this.list.remove(watched.statusId);
  }

  private async publishEdits(found: [Watched, Status][], match: TopicMatcher): Promise<void> {
    const edited = found.filter(
      ([watched, status]) => status.uri === watched.uri && versionOf(status) > watched.version,
    );
    await this.publish(edited.map(([watched, status]) => eventOf(status, match) ?? deletionOf(watched)));
    this.liked = found.flatMap(
      ([{ uri }, status]) => (status.favourites_count && status.uri === uri && eventOf(status, match)) || [],
    );
    await this.list.postpone(found.map(([watched, status]) => ({ ...watched, version: versionOf(status) })));
  }
}

function deletionOf({ uri }: Watched): HubEvent {
  return { type: 'delete', source: 'mastodon', id: uri, version: nextVersion() };
}
