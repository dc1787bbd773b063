import { z } from 'zod';

/** A field that can be done without: when it is missing or malformed, the rest is still read. */
export function optional<T>(schema: z.ZodType<T>): z.ZodType<T | undefined> {
  return schema.optional().catch(undefined);
}

/** The well-formed items of a list, or none if it is no list. */
export function listOf<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  return z
    .array(optional(item))
    .catch([])
    .transform((items) => items.filter((value) => value !== undefined));
}

/** The well-formed items of a page of results. It fails if all are malformed, which must not look like no results. */
export function resultsOf<T>(item: z.ZodType<T>): z.ZodType<{ items: T[]; sent: number }> {
  const wellFormed = listOf(item);
  return z
    .array(z.unknown())
    .transform((all) => ({ items: wellFormed.parse(all), sent: all.length }))
    .refine(({ items, sent }) => items.length > 0 || sent === 0);
}
