import { followPosts, type StreamOptions } from '@undertone/contract/stream-client';
import { type Query, request, urlOf } from './client.js';

type Listener = Pick<StreamOptions, 'onPost' | 'onConnection'>;

// The API sends a comment every 15 s while it has no posts.
const SILENCE_MS = 45_000;

/** This does not use EventSource, which cannot send the key. */
export function followStream(query: Query, listener: Listener, signal: AbortSignal): Promise<void> {
  return followPosts({
    ...listener,
    signal,
    connect: async (headers) =>
      textOf(await request(urlOf('stream', query), { headers, signal, cache: 'no-store' })),
  });
}

/** Safari cannot iterate over a stream. */
async function* textOf(response: Response): AsyncGenerator<string> {
  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
  for (;;) {
    // Ending the stream makes the client connect again.
    const silence = setTimeout(() => void reader.cancel(), SILENCE_MS);
    const part = await reader.read().finally(() => clearTimeout(silence));
    if (part.done) return;
    yield part.value;
  }
}
