import type { DeleteAuthorEvent, DeleteEvent, HubEvent, TopicMatcher } from '@undertone/core';
import { z } from 'zod';
import { optional } from '../../lenient.js';
import { postId, postOf, POSTS, recordSchema, searchedText } from './record.js';

// The other statuses, `desynchronized` and `throttled`, are about the account's server.
const REMOVED = new Set(['deleted', 'takendown', 'suspended', 'deactivated']);
const LONGEST_ID = 512;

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
  account: optional(z.object({ active: z.boolean(), status: optional(z.string()) })),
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
  const id = postId(did, commit.rkey);
  if (id.length > LONGEST_ID) return undefined;
  const deletion: DeleteEvent = { type: 'delete', source: 'bluesky', id, version };
  if (commit.operation === 'delete') return { event: deletion, wanted: false };

  const record = recordSchema.safeParse(commit.record).data;
  if (!record) return undefined;
  const edited = commit.operation === 'update';
  // Nearly every post is dropped here, before the cost of detecting its language.
  if (!edited && match(searchedText(record), null).length === 0) return undefined;

  const post = postOf({ did, rkey: commit.rkey, record, version }, match);
  if (post?.topics?.length) return { event: post, wanted: true };
  return edited ? { event: post ?? deletion, wanted: false } : undefined;
}
