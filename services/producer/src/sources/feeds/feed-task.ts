import { nextVersion, type Topic, topicMatcher } from '@undertone/core';
import { eventFor, titledText } from '../../found-post.js';
import { languageOf } from '../../language.js';
import { DAY_MS } from '../../polling/history.js';
import { shortHash } from '../../polling/sent-posts.js';
import type { Task } from '../../polling/task.js';
import { running, type SourceEvent } from '../../source.js';
import type { FeedClient, Validators } from './client.js';
import type { Item } from './items.js';

/** A feed, and the topics that read it. */
export interface Subscription {
  url: string;
  /** For the status, in place of the URL. */
  name: string;
  /** Topics that take the items which match their terms, and those that take all. */
  matching: Topic[];
  takingAll: string[];
}

interface FeedCursor {
  /** Absent until the feed has been read once. */
  validators?: Validators;
  /** The ids of the items that the feed listed last time. */
  listed: string[];
  /** The date of the oldest item at the first look. */
  since?: string | undefined;
  overflowedAt?: number | undefined;
}

export function feedTask(client: FeedClient, subscription: Subscription, everyMs: number): Task<FeedCursor> {
  const { url, name, matching, takingAll } = subscription;
  const match = topicMatcher(matching);

  function eventOf(item: Item, id: string, base: URL): SourceEvent | null {
    // A reply in a forum has the title of its thread, which someone else wrote.
    const isReply =
      /^re:/i.test(item.title) || /\/t\/.*(\/\d+\/|#post_)(?!1$)\d+$/.test(item.link?.slice(-500) ?? '');
    const apart = isReply && item.body !== '';
    const text = titledText(apart ? '' : item.title, item.body);
    const language = languageOf(text, [item.language]);
    const topics = match(titledText(item.title, item.body), language);
    if (topics.length + takingAll.length === 0) return null;
    const event = eventFor({
      source: 'feeds',
      id,
      version: nextVersion(),
      text,
      extraText: apart ? item.title : undefined,
      author: item.author,
      url: linkOf(item, base),
      createdAt: item.date,
      seenAt: Date.now(),
      language,
      topics,
    });
    return event && { ...event, givenTopics: takingAll };
  }

  return {
    // The key includes the topics, so that a changed topic gets the items that the feed still lists.
    key: shortHash([
      url,
      takingAll,
      matching.map((topic) => [topic.name, topic.terms, topic.exclude, topic.languages]),
    ]),
    first: { listed: [] },
    progress: ({ validators, since = null }) => ({
      state: validators ? 'done' : 'reading',
      progress: validators ? 1 : 0,
      since,
      reason: null,
    }),
    async read(cursor, request) {
      const { validators } = cursor;
      const feed = await (validators ? client.reread(validators, request) : client.find(url, request));
      if (!feed) return { waitMs: everyMs, condition: running(overflowNote(name, cursor)) };
      const listed = feed.items.map(({ identity }) => shortHash([url, identity]));
      const before = new Set(cursor.listed);
      const events = feed.items.flatMap((item, at) => {
        const event = eventOf(item, listed[at]!, feed.base);
        return event ? { ...event, ...((!validators || before.has(event.id)) && { history: true }) } : [];
      });
      const overflowed = before.size > 1 && listed.length > 1 && !listed.some((id) => before.has(id));
      const next = {
        validators: feed.validators,
        listed,
        since: validators ? cursor.since : oldestDate(feed.items),
        overflowedAt: overflowed ? Date.now() : cursor.overflowedAt,
      };
      return { events, cursor: next, waitMs: everyMs, condition: running(overflowNote(name, next)) };
    },
  };
}

function oldestDate(items: Item[]): string | undefined {
  return items.flatMap(({ date }) => (date && Date.parse(date) <= Date.now() ? date : [])).sort()[0];
}

function overflowNote(name: string, { overflowedAt = 0 }: FeedCursor): string | null {
  if (Date.now() > overflowedAt + DAY_MS) return null;
  return `${name} replaced all its items between two polls, so some may have been missed. Lower POLL_SECONDS`;
}

/** The item's own address. It must not reveal the feed's URL, which may be a secret. */
function linkOf({ link }: Item, base: URL): string | undefined {
  const url = link === undefined ? null : URL.parse(link, base.origin + base.pathname);
  // A link that is relative to the feed's folder would show that folder.
  if (!url || url.href !== URL.parse(link!, base.origin)?.href) return undefined;
  // Some sites tell their feed from their pages by the query alone: /?feed=rss2 and /?p=12.
  const samePath = url.origin === base.origin && url.pathname === base.pathname;
  if (samePath && (url.search === base.search || !URL.canParse(link!))) return undefined;
  // Google Alerts wraps each link in a redirect.
  return (
    (url.host === 'www.google.com' && url.pathname === '/url' && url.searchParams.get('url')) || url.href
  );
}
