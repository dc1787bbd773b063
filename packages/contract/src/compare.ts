import { z } from 'zod';
import { summarySchema } from './mood.js';

const mentionsSchema = summarySchema.extend({
  share: z.number().describe('Of the mentions of all topics, from 0 to 1'),
});

export const comparisonSchema = z.object({
  topic: z.string(),
  ...mentionsSchema.shape,
  previous: mentionsSchema.nullable().describe('The equally long time before `from`; null without `from`'),
});

export type Comparison = z.output<typeof comparisonSchema>;
