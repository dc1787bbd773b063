import { isoTimeSchema, normalizeLanguage, type Post, SENTIMENTS, storable } from '@undertone/core';
import { z } from 'zod';

/** A query string with these parameters and no others. */
export function parameters<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const names = Object.keys(shape).join(', ') || 'none';
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? `Unknown parameter "${issue.keys[0]}"; this route takes ${names}`
        : undefined,
  });
}

export const textParameter = z
  .string('must be given once')
  .max(512, 'must be at most 512 characters')
  .overwrite(storable);

export function choice<const T extends string>(values: readonly T[]): z.ZodEnum<{ [Value in T]: Value }> {
  return z.enum(values, `must be one of ${values.join(', ')}`);
}

export function limitParameter(usual: number, most: number): z.ZodDefault<z.ZodCoercedNumber> {
  const advice = `must be a whole number from 1 to ${most}`;
  return z.coerce.number(advice).int(advice).min(1, advice).max(most, advice).default(usual);
}

export const languageSchema = z
  .string('must be a language code such as en')
  .refine((code) => normalizeLanguage(code) !== null, 'must be a language code such as en')
  .overwrite((code) => normalizeLanguage(code) ?? code);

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
  q: textParameter.optional().describe('Words, "phrases" and -excluded words; all must hold'),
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

export function itemsOf<Item extends z.ZodType>(item: Item): z.ZodObject<{ items: z.ZodArray<Item> }> {
  return z.object({ items: z.array(item) });
}

export const time = z.iso.datetime();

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
