import {
  authorSchema,
  MAX_TEXT_CHARACTERS,
  parseIsoTime,
  type PostEvent,
  postEvent,
  postInputSchema,
  type SourceName,
  startOf,
} from '@undertone/core';

/** A post as a source gave it: nothing about it has been checked. */
export interface FoundPost {
  source: SourceName;
  id: string;
  version: number;
  text: string;
  author: string | null | undefined;
  url: string | null | undefined;
  createdAt: string | null | undefined;
  /** When it is known to have existed. A later `createdAt` is not believed. */
  seenAt: number;
  language: string | null;
  topics: string[];
}

const MOST_TOPICS = 100;

/** An event that the consumer will accept, leaving out a field that it would not. Null without text or id. */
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
  });
  if (!data) return null;
  return { ...postEvent(data, { source, id, version }), topics: found.topics.slice(0, MOST_TOPICS) };
}
