import { z } from 'zod';
import { choice } from './parameters.js';
import { itemsOf, time } from './replies.js';

const count = z.int();

export const summarySchema = z.object({
  total: count,
  positive: count,
  neutral: count,
  negative: count,
  mixed: count,
  unscored: count,
  meanScore: z.number().nullable().describe('Of the scored posts; null if there is none'),
});

export const intervalSchema = choice(['minute', 'hour', 'day']);
export const timeseriesSchema = z.object({
  interval: intervalSchema,
  timezone: z.string(),
  buckets: z.array(summarySchema.extend({ start: time })),
});

const complete = z.boolean().describe('False when only the newest of the matching posts were read');

export const aspectsSchema = itemsOf(
  z.object({
    target: z.string(),
    total: count,
    positive: count,
    mixed: count,
    negative: count,
    assessments: z.array(z.string()),
  }),
).extend({ sample: z.object({ posts: count, complete }) });

export type Summary = z.output<typeof summarySchema>;
export type Timeseries = z.output<typeof timeseriesSchema>;
export type Aspects = z.output<typeof aspectsSchema>;
export type Bucket = Timeseries['buckets'][number];
