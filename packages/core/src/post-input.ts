import { z } from 'zod';
import { isLongerThan, MAX_TEXT_CHARACTERS, storable } from './text.js';
import { FIRST_TIME, LAST_TIME } from './time-range.js';

function storableText(characters: number): z.ZodString {
  return z
    .string({ error: (issue) => (issue.input === undefined ? 'is required' : 'must be a string') })
    .refine((value) => !isLongerThan(value, characters), `must be at most ${characters} characters`)
    .overwrite(storable)
    .meta({ maxLength: characters });
}

const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(?:(Z)|([+ -]\d\d):?(\d\d)?)?)?$/i;

/** Reads an ISO 8601 date or time, as UTC where it has no zone. Null for anything else, February 30 too. */
export function parseIsoTime(value: string): Date | null {
  const [, day, time = '00:00', , hours, minutes = '00'] = ISO_TIME.exec(value) ?? [];
  if (day === undefined) return null;
  // In a query string, the plus sign of a time zone arrives as a space.
  const date = new Date(`${day}T${time}${hours ? `${hours.replace(' ', '+')}:${minutes}` : 'Z'}`);
  const inRange = date.getTime() >= FIRST_TIME && date.getTime() <= LAST_TIME;
  return inRange && new Date(day).getUTCDate() === Number(day.slice(8)) ? date : null;
}

const TIME_ADVICE = 'must be an ISO 8601 time, such as 2026-01-31T09:30:00Z';

export const isoTimeSchema = z.string(TIME_ADVICE).transform((value, context) => {
  const time = parseIsoTime(value);
  if (time === null) context.addIssue(TIME_ADVICE);
  return time?.toISOString() ?? z.NEVER;
});

export const sourceSchema = storableText(64).min(1, 'must not be empty');
export const authorSchema = storableText(256);
export const topicNameSchema = storableText(100).regex(/\S/, 'must not be empty');
export const eventTopicsSchema = z.array(topicNameSchema).max(1000, 'must be at most 1,000');
export const idSchema = z.union(
  [storableText(512).min(1, 'must not be empty'), z.int().transform(String)],
  'must be a string of 1 to 512 characters, or a whole number',
);

export const extraTextSchema = storableText(MAX_TEXT_CHARACTERS);

const MOST_LIKES = 2 ** 31 - 1;
const RATING_ADVICE = 'must be a number from 1 to 5';
const LIKES_ADVICE = `must be a whole number from 0 to ${MOST_LIKES}`;

/** A post as people hand it in: an item of `POST /v1/posts`, or someone else's event. */
export const postInputSchema = z.object(
  {
    text: storableText(MAX_TEXT_CHARACTERS).refine((text) => /\S/.test(text), 'must not be empty'),
    id: idSchema.nullish().describe('Random by default, so give one if you might send the post again'),
    source: sourceSchema.nullish().describe('Where it comes from; http by default'),
    author: authorSchema.nullish(),
    url: storableText(2048).nullish(),
    createdAt: isoTimeSchema.nullish().describe('An ISO 8601 time; by default, when it is accepted'),
    language: storableText(35).nullish().describe('A code such as en; detected by default'),
    rating: z.number(RATING_ADVICE).min(1, RATING_ADVICE).max(5, RATING_ADVICE).nullish(),
    likes: z.int(LIKES_ADVICE).min(0, LIKES_ADVICE).max(MOST_LIKES, LIKES_ADVICE).nullish(),
  },
  'must be an object with a text',
);
export type PostInput = z.output<typeof postInputSchema>;

/** Names the first thing wrong, as in "createdAt must be an ISO 8601 time…". */
export function describeInvalid(error: z.ZodError): string {
  const [issue] = error.issues;
  return `${issue?.path.join('.')} ${issue?.message}`.trim();
}
