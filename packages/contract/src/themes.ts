import { SENTIMENTS } from '@undertone/core';
import { z } from 'zod';
import { postSchema } from './posts.js';

const count = z.int();

export const themeSchema = z.object({
  label: z.string(),
  words: z.array(z.string()).describe('What its search looks for, the commonest first'),
  q: z.string().describe('The search that finds its posts. It includes the q that was asked with'),
  sentiment: z.enum(SENTIMENTS).describe('Of the posts that it was found in: a complaint, or praise'),
  total: count.describe('What /v1/summary gives for the same filters and this q'),
  negative: count,
  positive: count,
  share: z.number().describe('Of all posts that match the filters, from 0 to 1'),
  previousShare: z.number().nullable().describe('In the period before; null without from, or without posts'),
  examples: z.array(postSchema),
});

export type Theme = z.output<typeof themeSchema>;
