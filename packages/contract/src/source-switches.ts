import { topicNameSchema } from '@undertone/core';
import { z } from 'zod';
import { time } from './replies.js';
import { storedSourceSchema } from './sources.js';
import { topicSchema } from './topics.js';

const MOST_NAMES = 20;

export const sourceSwitchSchema = z.object({
  name: z.string(),
  label: z.string(),
  description: z.string(),
  enabled: z.boolean(),
  keyless: z.boolean().describe('Needs no key, and is switched on by following a name'),
  sample: z.boolean().describe('Its posts are made up'),
});

export const sourceListSchema = z.object({
  items: z.array(storedSourceSchema),
  available: z.array(sourceSwitchSchema),
});

export const sourceParamsSchema = z.object({
  name: z.string().describe('One of `available` in /v1/sources'),
});
export const sourceSwitchInputSchema = z.strictObject(
  { enabled: z.boolean('must be true or false') },
  'must be {"enabled": true} or {"enabled": false}',
);

export const historySchema = z.object({
  state: z.enum(['reading', 'done', 'stopped']),
  progress: z.number().describe('From 0 to 1'),
  since: time.nullable().describe('How far back it reaches'),
  reason: z.string().nullable().describe('Why it waits, or ended early'),
});

export const followInputSchema = z.strictObject(
  {
    names: z
      .array(topicNameSchema.trim(), 'must be an array of strings')
      .min(1, 'must not be empty')
      .max(MOST_NAMES, `must have at most ${MOST_NAMES} entries`)
      .overwrite((names) => [...new Map(names.map((name) => [name.toLowerCase(), name])).values()]),
  },
  'must be an object with names, and nothing else',
);

export const followSchema = z.object({
  topics: z.array(topicSchema),
  sources: z.array(z.string()).describe('All that are switched on now'),
});

export type SourceSwitch = z.output<typeof sourceSwitchSchema>;
export type SourceList = z.output<typeof sourceListSchema>;
export type History = z.output<typeof historySchema>;
export type Follow = z.output<typeof followSchema>;
