import { normalizeLanguage, type PostEvent, type Topic, topicMatcher } from '@undertone/core';
import { eventFor } from '../../found-post.js';
import type { Page, XPost } from './page.js';
import { type Query, queryFor } from './query.js';
import { X_EPOCH_MS } from './searches.js';

const ENTITIES: Record<string, string> = { '&amp;': '&', '&lt;': '<', '&gt;': '>' };

/** The posts of a page, tagged with the topics that the query found them for. */
export function eventsOf(page: Page, query: Query, topics: Topic[]): PostEvent[] {
  if (page.posts.length === 0) return [];
  const topicsOf = tagger(query, topics);
  return page.posts.flatMap((post) => {
    const text = post.text.replace(/&(?:amp|lt|gt);/g, (entity) => ENTITIES[entity]!);
    const names = topicsOf(text, post);
    if (post.isRetweet || names.length === 0) return [];
    const username = page.usernames.get(post.authorId ?? '');
    const event = eventFor({
      source: 'x',
      id: post.history[0] ?? post.id,
      version: versionOf(post),
      text,
      author: username ?? post.authorId,
      url: `https://x.com/${encodeURIComponent(username ?? 'i')}/status/${post.id}`,
      createdAt: post.createdAt,
      seenAt: Date.now(),
      language: normalizeLanguage(post.language),
      topics: names,
    });
    return event ?? [];
  });
}

/** Each edit has a new id, which holds its time. Its place in the history orders edits that share one. */
function versionOf({ id, history }: XPost): number {
  return Number(BigInt(id) >> 22n) + X_EPOCH_MS + Math.max(0, history.indexOf(id)) / 64;
}

/** X does not say which term it found, so its looser matching is repeated here. */
function tagger(query: Query, topics: Topic[]): (text: string, post: XPost) => string[] {
  const asked = topics.filter((topic) => {
    const { filter, terms } = queryFor(topic);
    return filter === query.filter && terms.some((term) => query.terms.includes(term));
  });
  const matcherOf = (termsOf: (topic: Topic) => string[]): ReturnType<typeof topicMatcher> =>
    topicMatcher(
      asked.map((topic) => ({ name: topic.name, terms: termsOf(topic), exclude: [], languages: [] })),
    );
  const matchLoosely = matcherOf((topic) => topic.terms.map(loosen));
  const matchExcludes = matcherOf((topic) => topic.exclude);

  return (text, { links }) => {
    const found = matchLoosely([text, ...links].map((part) => loosen(part ?? '')).join(' | '), null);
    const excluded = matchExcludes(text, null);
    return (found.length > 0 ? found : asked.map(({ name }) => name)).filter(
      (name) => !excluded.includes(name),
    );
  };
}

/** Without accents and punctuation, except the signs of a hashtag and a mention. */
function loosen(text: string): string {
  return text
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '')
    .replace(/[^\p{L}\p{M}\p{N}\p{Extended_Pictographic}#@]+/gu, ' ');
}
