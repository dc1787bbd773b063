import { type Post, SENTIMENTS } from '@undertone/core';
import { z } from 'zod';
import { itemsOf, time } from './replies.js';

export type { Post, Sentiment } from '@undertone/core';

export const eventSchema = z.object({
  partition: z.string(),
  offset: z.string(),
  sequenceNumber: z.int(),
  enqueuedAt: time,
});

export const postSchema = z.object({
  source: z.string(),
  id: z.string(),
  text: z.string(),
  author: z.string().nullable(),
  url: z.string().nullable(),
  createdAt: time,
  language: z.string().nullable(),
  topics: z.array(z.string()),
  sentiment: z.enum(SENTIMENTS),
  score: z.number().nullable().describe('From 0 to 1: positive + neutral / 2. Null when unscored'),
  confidence: z.object({ positive: z.number(), neutral: z.number(), negative: z.number() }).nullable(),
  aspects: z.array(
    z.object({
      target: z.string(),
      sentiment: z.enum(['positive', 'mixed', 'negative']),
      assessments: z.array(z.string()),
    }),
  ),
  reason: z.string().nullable().describe('Why it is unscored'),
  scorer: z.enum(['azure', 'builtin']),
  model: z.string().nullable(),
  scoredAt: time,
  event: eventSchema,
}) satisfies z.ZodType<Post>;

export const postPageSchema = itemsOf(postSchema).extend({ next: z.string().nullable() });
export const acceptedSchema = z.object({ accepted: z.int(), ids: z.array(z.string()) });

export type PostPage = z.output<typeof postPageSchema>;
