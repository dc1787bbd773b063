import { z } from 'zod';
import { time } from './replies.js';
import { themeSchema } from './themes.js';

export const windowSchema = z
  .object({ from: time, to: time, total: z.int(), negative: z.int(), share: z.number() })
  .describe('Scored posts, with copies of a text counted once and an author three times');

/** What a change and an alert have in common. */
export const changeFields = {
  kind: z.enum(['mood', 'surge']).describe('The negative share moved, or only the number of complaints'),
  recent: windowSchema,
  baseline: windowSchema,
  usualNegative: z
    .number()
    .nullable()
    .describe(
      'The complaints that are usual for the time of `recent`; null with under three days of history',
    ),
  themes: z
    .array(themeSchema)
    .describe('What is new against the baseline. Only the first ten items have any'),
};

export const changeSchema = z.object({
  topic: z.string().nullable().describe('Null for all posts together, where most have no topic'),
  direction: z.enum(['worse', 'better']),
  from: time,
  to: time,
  ongoing: z.boolean(),
  ...changeFields,
});

export type Change = z.output<typeof changeSchema>;
