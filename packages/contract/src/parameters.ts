import { normalizeLanguage, storable } from '@undertone/core';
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

export const flagParameter = z.stringbool({
  truthy: ['true', '1', ''],
  falsy: ['false', '0'],
  error: 'must be true or false',
});

export function choice<const T extends string>(values: readonly T[]): z.ZodEnum<{ [Value in T]: Value }> {
  return z.enum(values, `must be one of ${values.join(', ')}`);
}

export function limitParameter(usual: number, most: number): z.ZodDefault<z.ZodCoercedNumber> {
  const advice = `must be a whole number from 1 to ${most}`;
  return z.coerce
    .number(advice)
    .int(advice)
    .min(1, advice)
    .max(most, advice)
    .default(usual)
    .describe('The most items to return');
}

export const languageSchema = z
  .string('must be a language code such as en')
  .refine((code) => normalizeLanguage(code) !== null, 'must be a language code such as en')
  .overwrite((code) => normalizeLanguage(code) ?? code);
