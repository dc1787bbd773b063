import { type Topic, topicNameSchema } from '@undertone/core';
import { z } from 'zod';
import { languageSchema } from './parameters.js';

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
}) satisfies z.ZodType<Topic>;

export const topicParamsSchema = z.object({ name: topicNameSchema.trim() });
export const topicInputSchema = z.strictObject(
  {
    name: z.string().optional().describe('Ignored, so that a topic can be sent back as it was listed'),
    terms: listOf(topicNameSchema).min(1, 'must not be empty').optional().describe('By default, the name'),
    exclude: listOf(topicNameSchema).default([]),
    languages: listOf(languageSchema).default([]).describe('Empty for all'),
  },
  'must be an object with terms, exclude and languages, and nothing else',
);

export type TopicInput = z.input<typeof topicInputSchema>;
