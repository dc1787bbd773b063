import { createParser } from 'eventsource-parser';
import { sleep } from '../model/waiting.js';
import { type Query, request, urlOf } from './client.js';
import type { Post } from './types.js';

interface Listener {
  onPost(post: Post): void;
  onConnection(open: boolean): void;
}

/**
 * Follows newly scored posts until the signal aborts, resuming after the last one it got.
 * EventSource would do, if it could send the key.
 */
export async function followPosts(query: Query, listener: Listener, signal: AbortSignal): Promise<void> {
  const headers: Record<string, string> = {};
  let waitMs = 500;
  while (!signal.aborted) {
    const parser = createParser({
      onEvent({ id, data }) {
        listener.onPost(JSON.parse(data) as Post);
        if (id) headers['Last-Event-ID'] = id;
      },
    });
    try {
      const response = await request(urlOf('stream', query), { headers, signal, cache: 'no-store' });
      listener.onConnection(true);
      waitMs = 500;
      const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
      for (let part = await reader.read(); !part.done; part = await reader.read()) parser.feed(part.value);
    } catch {
      // A refused or broken stream is tried again, like one that ended.
    }
    if (!signal.aborted) listener.onConnection(false);
    waitMs = Math.min(waitMs * 2, 8000);
    await sleep(waitMs, signal);
  }
}
