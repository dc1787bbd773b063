import { sourceSchema, topicNameSchema } from '@undertone/core';
import { z } from 'zod';
import { choice, parameters, textParameter } from './parameters.js';
import { time } from './replies.js';

export const importQuerySchema = parameters({
  source: sourceSchema.optional(),
  topic: topicNameSchema.trim().optional().describe('A topic to tag every post with'),
  retweets: choice(['skip', 'keep']).optional(),
  textColumn: textParameter.optional(),
  dateColumn: textParameter.optional(),
  dayFirst: z
    .stringbool({ truthy: ['true', '1', ''], falsy: ['false', '0'], error: 'must be true or false' })
    .optional(),
  timezone: textParameter.optional().describe('For times without a zone; UTC by default'),
});

export const importReportSchema = z.object({
  format: z.string(),
  rows: z.int(),
  accepted: z.int(),
  undated: z.int().describe('Accepted posts that have no date, and got the time of the import'),
  skipped: z.object({ retweets: z.int(), empty: z.int(), invalid: z.int() }),
  problems: z.array(z.object({ row: z.int(), message: z.string() })),
  warnings: z.array(z.string()),
  sources: z.array(z.string()),
  from: time.nullable(),
  to: time.nullable(),
});

export type ImportReport = z.output<typeof importReportSchema>;
