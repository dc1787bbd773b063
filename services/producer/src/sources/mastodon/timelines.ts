import type { PostEvent, TopicMatcher } from '@undertone/core';
import type { Task } from '../../polling/task.js';
import { joinNotes, running } from '../../source.js';
import type { MastodonClient } from './client.js';
import { compareIds, eventOf, type Status } from './status.js';
import type { WatchList } from './watch-list.js';

/** How far one hashtag's timeline has been read. */
export interface TimelineCursor {
  /** The newest status read. Null when the timeline was empty, and absent before the first look. */
  newestId?: string | null;
  /** A timeline that was empty gives no id to read forward from, so its first burst is read backward. */
  backward?: { maxId: string; pagesLeft: number } | undefined;
}

export interface TimelineParts {
  client: MastodonClient;
  list: WatchList;
  match: TopicMatcher;
}

// Bounds what is read of a timeline that only looked empty, such as one that was switched off.
const MOST_PAGES_BACKWARD = 25;
// This is well short of a full page, because servers may drop hidden statuses after filling the page.
const SIGN_OF_BURST = 10;

export function timelineTask(parts: TimelineParts, tag: string, everyMs: number): Task<TimelineCursor> {
  const { client } = parts;
  return {
    key: `${client.server} #${tag}`,
    first: {},
    async read(cursor, request) {
      const { newestId, backward } = cursor;
      const bounds = backward ? { max_id: backward.maxId } : newestId ? { min_id: newestId } : {};
      const statuses = (await client.timeline(tag, bounds, request))
        .filter(({ id }) => isUnread(cursor, id))
        .sort((a, b) => compareIds(a.id, b.id));
      const next = statuses.length > 0 || !newestId || backward ? advance(cursor, statuses) : cursor;
      // Asking again after every new status would double the requests, and exceed the rate limit.
      const more = next.backward ?? (newestId && statuses.length >= SIGN_OF_BURST);
      const unseen = `The server has not seen #${tag} yet. Check the spelling, or wait for a first post`;
      const events = await collect(parts, statuses, tag);
      return {
        events: newestId === undefined ? events.map((event) => ({ ...event, history: true })) : events,
        cursor: next,
        waitMs: more ? 0 : everyMs,
        condition: running(joinNotes(!next.newestId && unseen, client.accessNote())),
      };
    },
  };
}

/** The statuses that belong to a topic. They are watched before they are published, so that no crash hides an edit. */
export async function collect(
  { list, match }: TimelineParts,
  statuses: Status[],
  tag: string,
  watchSince = 0,
): Promise<PostEvent[]> {
  const found = statuses.flatMap((status) => {
    const event = eventOf(status, match, tag);
    return event?.topics?.length ? { statusId: status.id, event } : [];
  });
  const watched = found.filter(({ event }) => Date.parse(event.createdAt) >= watchSince);
  if (watched.length > 0) {
    await list.add(
      watched.map(({ statusId, event }) => ({ statusId, uri: event.id, version: event.version })),
    );
  }
  return found.map(({ event }) => event);
}

function isUnread({ newestId, backward }: TimelineCursor, id: string): boolean {
  return backward ? compareIds(id, backward.maxId) < 0 : !newestId || compareIds(id, newestId) > 0;
}

function advance({ newestId, backward }: TimelineCursor, oldestFirst: Status[]): TimelineCursor {
  const pagesLeft = backward ? backward.pagesLeft - 1 : newestId === null ? MOST_PAGES_BACKWARD : 0;
  const [oldest] = oldestFirst;
  return {
    newestId: (backward ? newestId : oldestFirst.at(-1)?.id) ?? null,
    backward: oldest && pagesLeft > 0 ? { maxId: oldest.id, pagesLeft } : undefined,
  };
}
