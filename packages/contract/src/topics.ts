import { authorSchema, NOTIFY_CHOICES, type Topic, topicNameSchema } from '@undertone/core';
import { z } from 'zod';
import { choice, languageSchema } from './parameters.js';
import { postSchema } from './posts.js';
import { appSchema, appsInputSchema, feedSchema, feedsInputSchema } from './topic-sources.js';

export type { Topic } from '@undertone/core';

const MOST_ENTRIES = 1000;

function listOf(entry: z.ZodString): z.ZodArray<z.ZodString> {
  return z
    .array(entry.trim(), 'must be an array of strings')
    .max(MOST_ENTRIES, `must have at most ${MOST_ENTRIES} entries`)
    .overwrite((entries) => [...new Set(entries)]);
}

const strings = z.array(z.string());
export const topicSchema = z.object({
  name: z.string(),
  terms: strings,
  exclude: strings,
  languages: strings,
  excludeAuthors: strings,
  notify: z.enum(NOTIFY_CHOICES),
  feeds: z.array(feedSchema),
  apps: z.array(appSchema),
}) satisfies z.ZodType<Required<Topic>>;

export const topicParamsSchema = z.object({ name: topicNameSchema.trim().describe("The topic's name") });
export const topicInputSchema = z.strictObject(
  {
    name: z.string().optional().describe('Ignored, so that a topic can be sent back as it was listed'),
    terms: listOf(topicNameSchema)
      .optional()
      .describe('By default, the name. Empty only for a topic that an import made'),
    exclude: listOf(topicNameSchema).default([]).describe('A post with one of these terms does not match'),
    languages: listOf(languageSchema).default([]).describe('Empty for all'),
    excludeAuthors: listOf(authorSchema.regex(/\S/, 'must not be empty'))
      .optional()
      .describe('Their posts do not count for this topic. Kept if left out'),
    notify: choice(NOTIFY_CHOICES).optional().describe('What goes to the webhook. Kept if left out'),
    feeds: feedsInputSchema.optional().describe('Addresses of feeds, forums or blogs. Kept if left out'),
    apps: appsInputSchema.optional().describe('App Store links, or ids with countries. Kept if left out'),
  },
  'must be an object with terms, exclude and languages, or other fields of a topic, and nothing else',
);

export const topicPreviewSchema = z.object({
  total: z.int().describe('The posts that the topic would have, among those checked'),
  gained: z.int(),
  lost: z.int(),
  checked: z.int(),
  complete: z.boolean().describe('False when there was time only for the newest posts'),
  examples: z.object({ gained: z.array(postSchema), lost: z.array(postSchema) }),
});

export type TopicPreview = z.output<typeof topicPreviewSchema>;
export type TopicInput = z.input<typeof topicInputSchema>;
