import {
  authorSchema,
  MAX_TEXT_CHARACTERS,
  parseIsoTime,
  type PostEvent,
  postEvent,
  postInputSchema,
  type SourceName,
  startOf,
  storable,
  type TopicMatcher,
} from '@undertone/core';
import { languageOf } from './language.js';

/** A post as a source gave it: nothing about it has been checked. */
export interface FoundPost {
  source: SourceName;
  id: string;
  version: number;
  text: string;
  author: string | null | undefined;
  url: string | null | undefined;
  createdAt: string | null | undefined;
  /** A time at which the post is known to have existed. A later `createdAt` is not believed. */
  seenAt: number;
  language: string | null;
  topics: string[];
  extraText?: string | undefined;
  rating?: number | undefined;
  likes?: number | undefined;
}

const MOST_TOPICS = 100;

/** Builds an event that the consumer will accept, leaving out invalid fields. Null without text or id. */
export function eventFor(found: FoundPost): PostEvent | null {
  const { source, id, version, seenAt } = found;
  const claimed = parseIsoTime(found.createdAt ?? '')?.getTime() ?? 0;
  const { data } = postInputSchema.safeParse({
    id,
    text: startOf(found.text, MAX_TEXT_CHARACTERS),
    author: authorSchema.safeParse(found.author).data,
    url: /^https?:\/\//i.test(found.url ?? '') ? postInputSchema.shape.url.safeParse(found.url).data : null,
    createdAt: new Date(claimed > 0 ? Math.min(claimed, seenAt) : seenAt).toISOString(),
    language: found.language,
    rating: postInputSchema.shape.rating.safeParse(found.rating).data,
    likes: postInputSchema.shape.likes.safeParse(found.likes).data,
  });
  if (!data) return null;
  return {
    ...postEvent(data, { source, id, version }),
    topics: found.topics.slice(0, MOST_TOPICS),
    polled: true,
    ...(claimed <= 0 && { undated: true }),
    ...(found.extraText && { extraText: storable(startOf(found.extraText, MAX_TEXT_CHARACTERS)) }),
  };
}

/** Searches are fuzzy, so each hit is matched again. Null for one that mentions no topic. */
export function mentionEvent(
  match: TopicMatcher,
  hit: Omit<FoundPost, 'seenAt' | 'language' | 'topics'>,
): PostEvent | null {
  const language = languageOf(hit.text, []);
  const topics = match(hit.text, language);
  return topics.length > 0 ? eventFor({ ...hit, seenAt: Date.now(), language, topics }) : null;
}

/** The title as the first paragraph, unless the body begins with it anyway. */
export function titledText(title: string | undefined, body: string): string {
  const [heading, rest] = [title?.trim() ?? '', body.trim()];
  return rest.startsWith(heading.replace(/(…|\.{3})$/, '')) && rest ? rest : `${heading}\n\n${rest}`.trim();
}
