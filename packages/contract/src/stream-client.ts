// Exported apart from the schemas, as `@undertone/contract/stream-client`, so that a page can use it without zod.
import { createParser } from 'eventsource-parser';
import type { Post } from './posts.js';

export interface StreamOptions {
  /** Requests `/v1/stream` with these headers, and resolves to the body once the API has accepted. */
  connect(headers: Record<string, string>): Promise<AsyncIterable<string>>;
  /** The stream is not read further until this has resolved. */
  onPost(post: Post): void | Promise<void>;
  onConnection(open: boolean): void;
  /** Whether to give up on this error. By default a refused or broken stream is tried again. */
  isFatal?(error: unknown): boolean;
  signal?: AbortSignal;
}

const FIRST_WAIT_MS = 1000;
const LONGEST_WAIT_MS = 4000;

/** Follows newly scored posts until the signal aborts. After a lost connection it resumes where it was. */
export async function followPosts(options: StreamOptions): Promise<void> {
  const headers: Record<string, string> = {};
  const received: Post[] = [];
  const parser = createParser({
    // Without this, a connection lost before the first post would have no place to resume from.
    onComment(comment) {
      const id = /^waiting at (\S+)$/.exec(comment)?.[1];
      if (id) headers['last-event-id'] = id;
    },
    onEvent({ id, data }) {
      received.push(JSON.parse(data) as Post);
      if (id) headers['last-event-id'] = id;
    },
  });

  let waitMs = FIRST_WAIT_MS;
  while (!options.signal?.aborted) {
    try {
      const body = await options.connect({ ...headers });
      options.onConnection(true);
      waitMs = FIRST_WAIT_MS;
      for await (const text of body) {
        parser.feed(text);
        for (const post of received.splice(0)) await options.onPost(post);
      }
    } catch (error) {
      if (options.isFatal?.(error)) throw error;
    }
    if (options.signal?.aborted) return;
    options.onConnection(false);
    parser.reset();
    await new Promise((resolve) => setTimeout(resolve, waitMs));
    waitMs = Math.min(waitMs * 2, LONGEST_WAIT_MS);
  }
}
