import { isoTimeSchema, SENTIMENTS } from '@undertone/core';
import { z } from 'zod';
import { choice, languageSchema, parameters, textParameter } from './parameters.js';

export const timeRange = {
  from: isoTimeSchema.optional().describe('ISO 8601 time, inclusive'),
  to: isoTimeSchema.optional().describe('ISO 8601 time, exclusive'),
};

export const filterShape = {
  topic: textParameter.trim().optional(),
  source: textParameter.optional(),
  sentiment: choice(SENTIMENTS).optional(),
  language: languageSchema.optional(),
  author: textParameter.optional(),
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
