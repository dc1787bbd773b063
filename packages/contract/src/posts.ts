import { type Post, SENTIMENTS, topicNameSchema } from '@undertone/core';
import { z } from 'zod';
import { choice } from './parameters.js';
import { itemsOf, time } from './replies.js';

export type { Post, PostSort, Sentiment } from '@undertone/core';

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
  createdAt: time.describe('When it was written, or else when it was accepted'),
  language: z.string().nullable().describe('As given, or else as detected'),
  topics: z.array(z.string()),
  sentiment: z.enum(SENTIMENTS).describe('Only Azure or a person gives mixed. An unscored post has a reason'),
  score: z.number().nullable().describe('From 0 to 1: positive + neutral / 2. Null when unscored'),
  confidence: z
    .object({ positive: z.number(), neutral: z.number(), negative: z.number() })
    .nullable()
    .describe('How likely each sentiment is, from 0 to 1'),
  aspects: z
    .array(
      z.object({
        target: z.string(),
        sentiment: z.enum(['positive', 'mixed', 'negative']),
        assessments: z.array(z.string()),
      }),
    )
    .describe("What the opinions are about. Only Azure's opinion mining finds these"),
  reason: z.string().nullable().describe('Why it is unscored'),
  scorer: z.enum(['azure', 'builtin']),
  model: z.string().nullable().describe('The model and version that scored it'),
  scoredAt: time,
  event: eventSchema.describe('Its place in the hub'),
  rating: z.number().nullable().describe('From 1 to 5'),
  likes: z.int().nullable(),
  corrected: z.boolean().describe('A person has set its sentiment or its topics'),
  provisional: z.boolean().describe('Scored by the fast model, and still to be scored by the better one'),
}) satisfies z.ZodType<Post>;

export const postPageSchema = itemsOf(postSchema).extend({
  next: z.string().nullable().describe('The cursor for the next page; null on the last'),
});
export const acceptedSchema = z.object({
  accepted: z.int(),
  ids: z.array(z.string()).describe('In the order in which the posts were sent'),
});

export const correctionSchema = z
  .strictObject(
    {
      sentiment: choice(['positive', 'neutral', 'negative', 'mixed'])
        .nullish()
        .describe('Counts as certain: the score becomes 1, 0.5 or 0'),
      topics: z
        .array(topicNameSchema.trim(), 'must be an array of strings, or null')
        .max(1000, 'must have at most 1,000 entries')
        .nullish()
        .describe("The post's whole list"),
    },
    'must be an object with sentiment or topics, and nothing else',
  )
  .refine((body) => Object.keys(body).length > 0, 'must give sentiment, topics or both')
  .describe('Null takes a correction back');

export const rescoreSchema = z.object({
  posts: z.int(),
  records: z.int().describe('The most that Azure could bill; 0 without an Azure key'),
});

export type Correction = z.input<typeof correctionSchema>;
export type Rescore = z.output<typeof rescoreSchema>;
export type PostPage = z.output<typeof postPageSchema>;
