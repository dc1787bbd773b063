import type { Topic, TopicMatcher } from '@undertone/core';
import type { StoredCursor } from '../cursors.js';
import { joinNotes, someOf, type SourceContext } from '../source.js';
import type { MastodonClient } from './client.js';
import { compareIds, eventOf, type Status } from './status.js';
import type { WatchList } from './watch-list.js';

/** How far one hashtag's timeline has been read. */
export interface Place {
  tag: string;
  /** The newest status read. Null when the timeline was empty, and absent before the first look. */
  newestId?: string | null;
  /** A timeline that was empty gives no id to read forward from, so its first burst is read backward. */
  backward?: { maxId: string; pagesLeft: number } | undefined;
}

interface Parts extends Pick<SourceContext, 'publish'> {
  client: MastodonClient;
  list: WatchList;
  stored: StoredCursor<Place[]>;
  pollMs: number;
}

// Bounds what is read of a timeline that only looked empty, such as one that was switched off.
const MOST_PAGES_BACKWARD = 25;
// Up to this many hashtags are each polled every `pollMs`. More take longer, to fit the usual rate limit.
const TAGS_PER_POLL = 10;
// Well short of a full page, because servers may drop hidden statuses after counting.
const SIGN_OF_BURST = 10;

export function hashtagOf(term: string): string | undefined {
  return /^#?((?=.*\p{L})[\p{L}\p{M}\p{N}_·]+)$/u.exec(term.trim())?.[1]?.toLowerCase();
}

/** Polls the timelines of the topics' hashtags in turn. */
export class Timelines {
  private topics: Topic[] = [];
  private withoutHashtag: string[] = [];
  private readonly turns = new Map<string, number>();
  private readonly unknown = new Set<string>();

  constructor(
    private readonly parts: Parts,
    private places: Place[],
  ) {}

  follow(topics: Topic[]): void {
    if (topics === this.topics) return;
    this.topics = topics;
    const tags = new Set(topics.flatMap(({ terms }) => terms.flatMap((term) => hashtagOf(term) ?? [])));
    this.places = [...tags].map((tag) => this.places.find((place) => place.tag === tag) ?? { tag });
    this.withoutHashtag = topics.filter(({ terms }) => !terms.some(hashtagOf)).map(({ name }) => name);
  }

  /** When the next timeline is due. Never, if there is none. */
  dueAt(): number {
    return this.places.reduce((soonest, place) => Math.min(soonest, this.turnOf(place)), Infinity);
  }

  /** Reads one page of the timeline that has waited longest. Returns whether it held anything. */
  async step(match: TopicMatcher): Promise<boolean> {
    const place = this.places.reduce((a, b) => (this.turnOf(b) < this.turnOf(a) ? b : a));
    const { tag, newestId, backward } = place;
    this.turns.set(tag, Date.now() + this.roundMs());
    const bounds = backward ? { max_id: backward.maxId } : newestId ? { min_id: newestId } : {};
    const page = await this.parts.client.timeline(tag, bounds);
    this.unknown[page ? 'delete' : 'add'](tag);

    const statuses = (page ?? [])
      .filter(({ id }) => isUnread(place, id))
      .sort((a, b) => compareIds(a.id, b.id));
    await this.collect(statuses, tag, match);
    if (statuses.length > 0 || newestId === undefined || backward) {
      Object.assign(place, advance(place, statuses));
      await this.parts.stored.save(this.places);
    }
    // Asking again after every find would double the requests, and pass the rate limit.
    if (place.backward || (newestId && statuses.length >= SIGN_OF_BURST)) this.turns.set(tag, Date.now());
    return statuses.length > 0;
  }

  note(): string | null {
    const unknown = this.places.filter(({ tag }) => this.unknown.has(tag)).map(({ tag }) => `#${tag}`);
    return joinNotes(
      this.withoutHashtag.length > 0 &&
        `Mastodon can only be searched by hashtag, and no term of ${someOf(this.withoutHashtag)} can be one. Add a term of one word`,
      unknown.length > 0 &&
        `The server has not seen ${someOf(unknown)} yet. Check the spelling, or wait for a first post`,
      this.places.length > 2 * TAGS_PER_POLL &&
        `Each of the ${this.places.length} hashtags is polled only every ${Math.round(this.roundMs() / 1000)} s, to fit the rate limit. Follow fewer for fresher posts`,
    );
  }

  private async collect(statuses: Status[], tag: string, match: TopicMatcher): Promise<void> {
    const found = statuses.flatMap((status) => {
      const event = eventOf(status, match, tag);
      return event?.topics?.length ? { statusId: status.id, event } : [];
    });
    if (found.length === 0) return;
    await this.parts.list.add(
      found.map(({ statusId, event }) => ({ statusId, uri: event.id, version: event.version })),
    );
    await this.parts.publish(found.map(({ event }) => event));
  }

  private turnOf({ tag }: Place): number {
    return this.turns.get(tag) ?? 0;
  }

  private roundMs(): number {
    return this.parts.pollMs * Math.max(1, this.places.length / TAGS_PER_POLL);
  }
}

function isUnread({ newestId, backward }: Place, id: string): boolean {
  return backward ? compareIds(id, backward.maxId) < 0 : !newestId || compareIds(id, newestId) > 0;
}

function advance({ newestId, backward }: Place, oldestFirst: Status[]): Omit<Place, 'tag'> {
  const pagesLeft = backward ? backward.pagesLeft - 1 : newestId === null ? MOST_PAGES_BACKWARD : 0;
  const [oldest] = oldestFirst;
  return {
    newestId: (backward ? newestId : oldestFirst.at(-1)?.id) ?? null,
    backward: oldest && pagesLeft > 0 ? { maxId: oldest.id, pagesLeft } : undefined,
  };
}
