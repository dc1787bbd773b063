import { MAX_TEXT_CHARACTERS, type PostEvent, type TopicMatcher } from '@undertone/core';
import { z } from 'zod';
import { eventFor } from '../../found-post.js';
import { languageOf } from '../../language.js';
import { listOf, optional } from '../../lenient.js';

export const POSTS = 'app.bsky.feed.post';

const text = optional(z.string());

// Anyone can write a record, and nothing on the way checks it against the lexicon.
export const recordSchema = z.object({
  text: z.string().catch(''),
  createdAt: text,
  langs: listOf(z.string()),
  tags: listOf(z.string()),
  facets: listOf(z.object({ features: listOf(z.object({ tag: text, uri: text })) })),
  embed: z.unknown().optional(),
});

type PostRecord = z.output<typeof recordSchema>;

interface BlueskyPost {
  did: string;
  rkey: string;
  record: PostRecord;
  version: number;
  likes?: number | undefined;
}

const WORDS_OF_EMBEDS = new Set(['alt', 'title', 'description', 'uri']);
const EMBED_DEPTH = 4;

export function postId(did: string, rkey: string): string {
  return `at://${did}/${POSTS}/${rkey}`;
}

export function postOf(
  { did, rkey, record, version, likes }: BlueskyPost,
  match: TopicMatcher,
): PostEvent | null {
  const language = languageOf(record.text, record.langs);
  return eventFor({
    source: 'bluesky',
    id: postId(did, rkey),
    version,
    text: record.text,
    extraText: extraTextOf(record),
    author: did,
    url: `https://bsky.app/profile/${did}/post/${rkey}`,
    createdAt: record.createdAt,
    seenAt: Math.min(Math.floor(version), Date.now()),
    language,
    topics: match(searchedText(record), language),
    likes,
  });
}

export function searchedText(record: PostRecord): string {
  const extra = extraTextOf(record);
  const own = record.text.slice(0, MAX_TEXT_CHARACTERS);
  return extra ? `${own} | ${extra}` : own;
}

/** The hashtags kept beside the text, the links that it shows shortened, and the words of cards and media. */
function extraTextOf({ tags, facets, embed }: PostRecord): string {
  const features = facets.flatMap((facet) => facet.features);
  const hashtags = [...tags, ...features.flatMap(({ tag }) => tag ?? [])].map((tag) => `#${tag}`);
  const links = features.flatMap(({ uri }) => uri ?? []);
  return [...hashtags, ...wordsOf(embed, EMBED_DEPTH), ...links].join(' | ').slice(0, MAX_TEXT_CHARACTERS);
}

/**
 * Goes by field names, so that it works for every kind of embed. A quoted post gives only its address, so it
 * adds no words.
 */
function wordsOf(embed: unknown, depth: number): string[] {
  if (typeof embed !== 'object' || embed === null || depth < 0) return [];
  return Object.entries(embed).flatMap(([field, value]) => {
    if (typeof value !== 'string') return wordsOf(value, depth - 1);
    return WORDS_OF_EMBEDS.has(field) && value !== '' && !value.startsWith('at://') ? value : [];
  });
}
