import { isoTimeSchema, SENTIMENTS } from '@undertone/core';
import { z } from 'zod';
import { choice, languageSchema, parameters, textParameter } from './parameters.js';

export const timeRange = {
  from: isoTimeSchema.optional().describe('From this ISO 8601 time on. Posts go by their createdAt'),
  to: isoTimeSchema.optional().describe('Before this ISO 8601 time'),
};

export const filterShape = {
  topic: textParameter.trim().optional().describe('Only posts with this topic'),
  source: textParameter.optional().describe('Only posts of this source; /v1/sources lists them'),
  sentiment: choice(SENTIMENTS).optional().describe('Only posts with this sentiment'),
  language: languageSchema.optional().describe('A language code; en-GB counts as en'),
  author: textParameter.optional().describe('Only posts of this author, spelled exactly'),
  q: textParameter
    .optional()
    .describe('Words, "phrases" and -excluded words, which must all hold; OR between two takes either'),
  ...timeRange,
};

export type Filters = z.output<z.ZodObject<typeof filterShape>>;

/** The query string of a route that reads posts: the filters, and its own parameters. */
export function filtersAnd<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodObject<typeof filterShape & Shape, z.core.$strict> {
  return parametersWithRange({ ...filterShape, ...shape });
}

/** For a shape that has `from` and `to`. */
export function parametersWithRange<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodObject<Shape, z.core.$strict> {
  return parameters(shape).refine((query) => {
    const { from, to } = query as Filters;
    return !from || !to || from <= to;
  }, 'from must not be later than to');
}
