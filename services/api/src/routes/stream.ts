import { once } from 'node:events';
import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { type Filters, filtersAnd } from '@undertone/contract';
import { sleep, withTimeout } from '@undertone/core';
import {
  latestCommit,
  positionAfter,
  type Queryable,
  scoredSince,
  type StreamPosition,
} from '@undertone/store';
import { z } from 'zod';
import type { ApiContext, App } from '../context.js';
import { Problem } from '../http/problem.js';

const MOST_STREAMS = 100;
const POLL_MS = 100;
const KEEP_ALIVE_MS = 15_000;
const SLOW_CLIENT_MS = 10_000;

const headersSchema = z.looseObject({
  'last-event-id': z
    .string()
    .regex(/^(\d{1,15}-\d{1,15})?$/, 'must be the id of an event from this stream')
    .optional()
    .describe('Resumes after this event'),
});

export function streamRoutes(app: App, { queries, stopping, log }: ApiContext): void {
  const nextHead = sharedPoll(queries);
  const streams = new Set<AbortController>();
  stopping.addEventListener('abort', () => streams.forEach((stream) => stream.abort()));

  async function follow(
    client: ServerResponse,
    filters: Filters,
    start: StreamPosition,
    ended: AbortSignal,
  ): Promise<void> {
    let at = start;
    let sentAt = -Infinity;
    async function send(text: string | Buffer): Promise<void> {
      sentAt = performance.now();
      if (client.write(text)) return;
      await withTimeout(SLOW_CLIENT_MS, 'The client', () => once(client, 'drain', { signal: ended }));
    }

    while (!ended.aborted) {
      // The keep-alive is also the first thing sent. Its id lets even a quiet stream resume. The id is
      // repeated in a comment line, for parsers that drop an id without data.
      const id = `${at.position}-${at.ref}`;
      if (performance.now() - sentAt > KEEP_ALIVE_MS) await send(`: waiting at ${id}\nid: ${id}\n\n`);
      const head = await nextHead();
      while (at.position <= head && !ended.aborted) {
        const { events, next } = await readEvents(queries, filters, at, head);
        if (events.length > 0) await send(events);
        at = next;
      }
    }
  }

  app.get(
    '/v1/stream',
    {
      exposeHeadRoute: false,
      schema: {
        operationId: 'streamPosts',
        tags: ['Posts'],
        summary: 'Follow newly scored posts, as server-sent events',
        description:
          'Up to 100 streams can be open. Send the id of the last event as `Last-Event-ID` to resume, from up to a day back.',
        querystring: filtersAnd({}),
        headers: headersSchema,
        produces: ['text/event-stream'],
        response: { 200: z.string().describe("A post in each event's data") },
      },
    },
    async ({ query, headers }, reply) => {
      const now = positionAfter((await latestCommit(queries)).position);
      if (streams.size >= MOST_STREAMS)
        throw new Problem(429, `${MOST_STREAMS} streams are open already; close one`);
      const [position = Infinity, ref = 0] = headers['last-event-id']?.match(/\d+/g)?.map(Number) ?? [];

      const stream = new AbortController();
      const client = reply.hijack().raw;
      streams.add(stream);
      client.once('close', () => stream.abort());
      if (client.destroyed || stopping.aborted) stream.abort();
      client.writeHead(200, {
        ...(reply.getHeaders() as OutgoingHttpHeaders),
        'content-type': 'text/event-stream',
        'x-accel-buffering': 'no',
      });
      try {
        await follow(client, query, position < now.position ? { position, ref } : now, stream.signal);
        client.end();
      } catch (err) {
        // The client is too slow, or Postgres is down. The client can reconnect for what it missed.
        log.debug({ err }, 'Dropped a stream');
        client.destroy();
      } finally {
        streams.delete(stream);
      }
    },
  );
}

/** Returns the events as bytes, so that only those stay in memory while a slow client reads them. */
async function readEvents(
  db: Queryable,
  filters: Filters,
  after: StreamPosition,
  head: number,
): Promise<{ events: Buffer; next: StreamPosition }> {
  const { scored, next } = await scoredSince(db, filters, after, head);
  const events = scored.map(
    ({ post, at }) => `id: ${at.position}-${at.ref}\ndata: ${JSON.stringify(post)}\n\n`,
  );
  return { events: Buffer.from(events.join('')), next };
}

/** Waits a moment and gives the newest commit. All streams share one query, and none runs while idle. */
function sharedPoll(db: Queryable): () => Promise<number> {
  let poll: Promise<number> | undefined;
  return () =>
    (poll ??= sleep(POLL_MS)
      .then(async () => (await latestCommit(db)).position)
      .finally(() => (poll = undefined)));
}
