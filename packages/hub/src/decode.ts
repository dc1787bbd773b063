import { isUtf8 } from 'node:buffer';
import {
  authorSchema,
  describeInvalid,
  EVENT_FORMAT,
  type EventPosition,
  eventTopicsSchema,
  extraTextSchema,
  type HubEvent,
  idSchema,
  isoTimeSchema,
  parseJson,
  postEvent,
  postInputSchema,
  sourceSchema,
  startOf,
  storable,
} from '@undertone/core';
import { z } from 'zod';
import type { ReceivedEvent } from './subscribe.js';

export type Decoded = { event: HubEvent } | { reason: string; excerpt: string | null };

const EXCERPT_LENGTH = 500;

const version = z.union(
  [z.number(), isoTimeSchema.transform(Date.parse)],
  'must be a number or an ISO 8601 time',
);
const mark = z.boolean('must be true or false').optional();
const key = { source: sourceSchema, id: idSchema };

const ownEventSchema = z.discriminatedUnion(
  'type',
  [
    postInputSchema.extend({
      type: z.literal('post'),
      ...key,
      version: version.optional(),
      topics: eventTopicsSchema.optional(),
      extraText: extraTextSchema.nullish(),
      importId: z.guid('must be a UUID').optional(),
      bulk: mark,
      history: mark,
      polled: mark,
      undated: mark,
      replace: mark,
    }),
    z.object({
      type: z.literal('delete'),
      ...key,
      id: idSchema.optional(),
      author: authorSchema.nullish(),
      version: version.optional(),
    }),
  ],
  'must be "post" or "delete"',
);

class Unreadable extends Error {}

/** Reads one of our events or anyone else's. Never throws: what cannot be read comes back with the reason. */
export function decodeEvent({ body, format, position }: ReceivedEvent): Decoded {
  let text: string | undefined;
  try {
    text = bodyText(body);
    return { event: format === undefined ? foreignEvent(text, position) : ownEvent(text, format, position) };
  } catch (error) {
    return {
      // A parser's own message would quote the body.
      reason: error instanceof Unreadable ? error.message : 'The body is not valid JSON',
      excerpt: text === undefined ? null : storable(startOf(text, EXCERPT_LENGTH)),
    };
  }
}

function bodyText(body: unknown): string {
  if (body === null || body === undefined) return '';
  if (typeof body === 'string') return body;
  // A body of several data sections is their bytes in a row. Other AMQP bodies arrive decoded.
  const sections: unknown[] = Array.isArray(body) ? body : [body];
  if (!sections.every((section) => section instanceof Uint8Array)) return JSON.stringify(body);
  const bytes = Buffer.isBuffer(body) ? body : Buffer.concat(sections);
  if (!isUtf8(bytes)) throw new Unreadable('The body is not UTF-8 text');
  return bytes.toString().replace(/^\uFEFF/, '');
}

function ownEvent(text: string, format: unknown, { enqueuedAt }: EventPosition): HubEvent {
  if (format !== EVENT_FORMAT && format !== String(EVENT_FORMAT)) {
    throw new Unreadable(
      `The event's format is not version ${EVENT_FORMAT}, the one that this Undertone reads`,
    );
  }
  const given = valid(ownEventSchema, parseJson(text));
  const { source, version = Date.parse(enqueuedAt) } = given;
  if (given.type === 'post') {
    const event = postEvent(given, { source, id: given.id, version, createdAt: enqueuedAt });
    const { topics, importId, bulk, history, polled, undated, replace } = given;
    const extraText = given.extraText ?? undefined;
    return Object.assign(event, { topics, extraText, importId, bulk, history, polled, undated, replace });
  }
  if (given.id !== undefined) return { type: 'delete', source, id: given.id, version };
  if (given.author) return { type: 'delete', source, author: given.author, version };
  throw new Unreadable('A deletion needs an id or an author');
}

function foreignEvent(text: string, { partition, offset, enqueuedAt }: EventPosition): HubEvent {
  const version = Date.parse(enqueuedAt);
  const id = `${partition}-${offset}-${version}`;
  return postEvent(valid(postInputSchema, foreignInput(text)), {
    source: 'eventhub',
    id,
    version,
    createdAt: enqueuedAt,
  });
}

function foreignInput(text: string): unknown {
  try {
    const value = parseJson(text);
    // Azure's JavaScript SDK sends a string as JSON, in quotes.
    if (typeof value === 'string' && text.startsWith('"')) return { text: value };
    if (typeof value === 'object' && value !== null && 'text' in value) return withOwnMeasures(value);
  } catch {
    // Not JSON, so plain text.
  }
  return { text };
}

/** Other programs may mean something else by `rating` and `likes`, which is no reason to lose their post. */
function withOwnMeasures(value: { rating?: unknown; likes?: unknown; text: unknown }): object {
  const { rating, likes } = postInputSchema.shape;
  return { ...value, rating: rating.safeParse(value.rating).data, likes: likes.safeParse(value.likes).data };
}

function valid<Output>(schema: z.ZodType<Output>, value: unknown): Output {
  const { data, error } = schema.safeParse(value);
  if (error) throw new Unreadable(`The event's ${describeInvalid(error)}`);
  return data;
}
