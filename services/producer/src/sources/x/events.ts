import {
  normalizeLanguage,
  type PostEvent,
  textToMatch,
  type Topic,
  type TopicMatcher,
  topicMatcher,
} from '@undertone/core';
import { eventFor } from '../../found-post.js';
import type { Page, XPost } from './page.js';
import { type Query, queryFor } from './query.js';
import { X_EPOCH_MS } from './searches.js';

const ENTITIES: Record<string, string> = { '&amp;': '&', '&lt;': '<', '&gt;': '>' };

/** The posts of a page, tagged with the topics that the query found them for. */
export function eventsOf(page: Page, query: Query, topics: Topic[]): PostEvent[] {
  if (page.posts.length === 0) return [];
  const match = matcherOf(query, topics);
  return page.posts.flatMap((post) => {
    const text = post.text.replace(/&(?:amp|lt|gt);/g, (entity) => ENTITIES[entity]!);
    const extraText = post.links.filter(Boolean).join(' | ');
    const names = match(textToMatch({ text, extraText }), null);
    if (post.isRetweet || names.length === 0) return [];
    const username = page.usernames.get(post.authorId ?? '');
    const event = eventFor({
      source: 'x',
      id: post.history[0] ?? post.id,
      version: versionOf(post),
      text,
      extraText,
      author: username ?? post.authorId,
      url: `https://x.com/${encodeURIComponent(username ?? 'i')}/status/${post.id}`,
      createdAt: post.createdAt,
      seenAt: Date.now(),
      language: normalizeLanguage(post.language),
      topics: names,
      likes: post.likes,
    });
    return event ?? [];
  });
}

/** Each edit has a new id, which holds its time. Its place in the history orders edits that share one. */
function versionOf({ id, history }: XPost): number {
  return Number(BigInt(id) >> 22n) + X_EPOCH_MS + Math.max(0, history.indexOf(id)) / 64;
}

/** X ignores punctuation, and finds every "c" for C++. So its hits are matched again, to the query's topics. */
function matcherOf(query: Query, topics: Topic[]): TopicMatcher {
  const asked = topics.filter((topic) => {
    const { filter, terms } = queryFor(topic);
    return filter === query.filter && terms.some((term) => query.terms.includes(term));
  });
  const anyOf = (termsOf: (topic: Topic) => string[]): TopicMatcher =>
    topicMatcher(
      asked.map((topic) => ({ name: topic.name, terms: termsOf(topic), exclude: [], languages: [] })),
    );
  const match = topicMatcher(asked);
  const matchLoosely = anyOf(({ terms }) => terms.map(withoutSigns));
  const matchExcludes = anyOf(({ exclude }) => exclude);

  return (text) => {
    const found = match(text, null);
    if (found.length > 0 || matchLoosely(withoutSigns(text), null).length > 0) return found;
    // The post has none of the terms, so X matched something that it does not send, such as a linked page.
    // The post gets every topic of the query that does not exclude it.
    const excluded = matchExcludes(text, null);
    return asked.map(({ name }) => name).filter((name) => !excluded.includes(name));
  };
}

function withoutSigns(text: string): string {
  return text.replace(/[^\p{L}\p{M}\p{N}\p{Extended_Pictographic}]+/gu, ' ');
}
