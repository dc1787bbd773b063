import { parseIsoTime, type PostEvent, textToMatch, type TopicMatcher } from '@undertone/core';
import { textOfHtml } from '@undertone/core/html';
import { z } from 'zod';
import { eventFor } from '../../found-post.js';
import { languageOf } from '../../language.js';
import { listOf, optional } from '../../lenient.js';

const text = optional(z.string());

export const statusSchema = z.object({
  id: z.string().regex(/^[!-~]{1,100}$/),
  uri: z.string().catch(''),
  url: text,
  content: z.string().catch(''),
  spoiler_text: text,
  language: text,
  created_at: text,
  edited_at: text,
  favourites_count: optional(z.number()),
  reblog: optional(z.object({})),
  account: optional(z.object({ acct: z.string() })),
  tags: listOf(z.object({ name: z.string() })),
});

export type Status = z.output<typeof statusSchema>;

/** Null for a boost or a status without text. `foundUnder` is the hashtag whose timeline listed it. */
export function eventOf(status: Status, match: TopicMatcher, foundUnder?: string): PostEvent | null {
  if (status.reblog) return null;
  // The content warning is often where the opinion is.
  const text = [status.spoiler_text?.trim(), textOfHtml(status.content)].filter(Boolean).join('\n\n');
  const language = languageOf(text, [status.language]);
  const hashtags = [foundUnder ?? [], status.tags.map(({ name }) => name)].flat().map((name) => `#${name}`);
  const extraText = [...new Set(hashtags)].join(' | ');
  return eventFor({
    source: 'mastodon',
    id: status.uri,
    version: versionOf(status),
    text,
    extraText,
    likes: status.favourites_count,
    author: status.account?.acct,
    url: status.url ?? status.uri,
    createdAt: status.created_at,
    seenAt: Date.now(),
    language,
    topics: match(textToMatch({ text, extraText }), language),
  });
}

export function versionOf({ created_at, edited_at }: Status): number {
  const [claimed = 0, edited] = [created_at, edited_at].map((time) => parseIsoTime(time ?? '')?.getTime());
  // A future date would outrank the edits. It becomes 0, not the present time, since edits arrive late.
  const created = claimed > Date.now() ? 0 : claimed;
  // Other servers' times are in whole seconds, and an edit within the first second must still win.
  return edited === undefined ? created : Math.max(edited, created + 1);
}

/** Ids are opaque, but a longer one is later, and those of one length sort as text. */
export function compareIds(a: string, b: string): number {
  return a.length - b.length || Number(a > b) - Number(a < b);
}
