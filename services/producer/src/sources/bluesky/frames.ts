import {
  type DeleteAuthorEvent,
  type DeleteEvent,
  type HubEvent,
  MAX_TEXT_CHARACTERS,
  type PostEvent,
  type TopicMatcher,
} from '@undertone/core';
import { z } from 'zod';
import { eventFor } from '../../found-post.js';
import { languageOf } from '../../language.js';
import { listOf, optional } from '../../lenient.js';

export const POSTS = 'app.bsky.feed.post';
// The other statuses, `desynchronized` and `throttled`, are about the account's server.
const REMOVED = new Set(['deleted', 'takendown', 'suspended', 'deactivated']);
const LONGEST_ID = 512;

const text = optional(z.string());

// Anyone can write a record, and nothing on the way checks it against the lexicon.
const recordSchema = z.object({
  text: z.string().catch(''),
  createdAt: text,
  langs: listOf(z.string()),
  tags: listOf(z.string()),
  facets: listOf(z.object({ features: listOf(z.object({ tag: text, uri: text })) })),
});

const frameSchema = z.object({
  did: z
    .string()
    .max(256)
    .regex(/^did:[\w.:%-]+$/),
  time_us: z.int().positive(),
  commit: optional(
    z.object({
      operation: z.string(),
      collection: z.string(),
      rkey: z.string().regex(/^[\w.:~-]+$/),
      record: z.unknown().optional(),
    }),
  ),
  account: optional(z.object({ active: z.boolean(), status: text })),
});

export type Frame = z.output<typeof frameSchema>;

/** An event for the hub. Unless it is `wanted`, it matters only if its post or author was collected before. */
export interface Change {
  event: HubEvent;
  wanted: boolean;
}

export function parseFrame(json: string): Frame | undefined {
  try {
    return frameSchema.safeParse(JSON.parse(json)).data;
  } catch {
    return undefined;
  }
}

export function changeOf(frame: Frame, match: TopicMatcher): Change | undefined {
  const { did, commit, account } = frame;
  // The event's own time, so that a replay of an old version loses to the edit.
  const version = frame.time_us / 1000;
  if (account?.active === false && (account.status === undefined || REMOVED.has(account.status))) {
    const event: DeleteAuthorEvent = { type: 'delete', source: 'bluesky', author: did, version };
    return { event, wanted: false };
  }
  if (commit?.collection !== POSTS) return undefined;
  const id = `at://${did}/${POSTS}/${commit.rkey}`;
  if (id.length > LONGEST_ID) return undefined;
  const deletion: DeleteEvent = { type: 'delete', source: 'bluesky', id, version };
  if (commit.operation === 'delete') return { event: deletion, wanted: false };

  const record = recordSchema.safeParse(commit.record).data;
  if (!record) return undefined;
  const edited = commit.operation === 'update';
  const searched = searchedText(record);
  // Nearly every post ends here, before the cost of telling its language.
  if (!edited && match(searched, null).length === 0) return undefined;

  const language = languageOf(record.text, record.langs);
  const topics = match(searched, language);
  const post: PostEvent | null = eventFor({
    source: 'bluesky',
    id,
    version,
    text: record.text,
    author: did,
    url: `https://bsky.app/profile/${did}/post/${commit.rkey}`,
    createdAt: record.createdAt,
    seenAt: Math.min(Math.floor(version), Date.now()),
    language,
    topics,
  });
  if (post && topics.length > 0) return { event: post, wanted: true };
  return edited ? { event: post ?? deletion, wanted: false } : undefined;
}

/** The text, the hashtags kept beside it, and the links that it shows shortened. */
function searchedText({ text, tags, facets }: z.output<typeof recordSchema>): string {
  const features = facets.flatMap((facet) => facet.features);
  const hashtags = [...tags, ...features.flatMap(({ tag }) => tag ?? [])].map((tag) => `#${tag}`);
  const links = features.flatMap(({ uri }) => uri ?? []);
  return [text.slice(0, MAX_TEXT_CHARACTERS), ...hashtags, ...links].join(' | ');
}
