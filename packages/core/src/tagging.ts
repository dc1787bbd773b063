import { topicMatcher } from './topic-matcher.js';
import type { Topic } from './topics.js';

/** All that decides a post's topics. */
export interface Taggable {
  text: string;
  extraText?: string | null;
  /** The language that came with it, never a detected one. */
  language: string | null;
  author: string | null;
  givenTopics?: string[];
}

export type TopicTagger = (post: Taggable) => string[];

/** A post gets the topics that it matches or was given, except those that exclude its author. */
export function topicTagger(topics: Topic[], match = topicMatcher(topics)): TopicTagger {
  const mutedIn = new Map<string, string[]>();
  for (const { name, excludeAuthors = [] } of topics) {
    for (const author of excludeAuthors.map(authorKey))
      mutedIn.set(author, [...(mutedIn.get(author) ?? []), name]);
  }
  return (post) => {
    const matched = match(textToMatch(post), post.language);
    const names = post.givenTopics?.length ? [...new Set([...matched, ...post.givenTopics])].sort() : matched;
    const muted = post.author && mutedIn.size > 0 ? mutedIn.get(authorKey(post.author)) : undefined;
    return muted ? names.filter((name) => !muted.includes(name)) : names;
  };
}

/** The text that topics and search match. The bar stops a phrase from matching across both parts. */
export function textToMatch({ text, extraText }: Pick<Taggable, 'text' | 'extraText'>): string {
  return extraText ? `${text} | ${extraText}` : text;
}

function authorKey(author: string): string {
  return author.trim().replace(/^@/, '').toLowerCase();
}
