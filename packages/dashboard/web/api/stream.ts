import { followPosts, type StreamOptions } from '@undertone/contract/stream-client';
import { type Query, request, urlOf } from './client.js';

type Listener = Pick<StreamOptions, 'onPost' | 'onConnection'>;

/** EventSource would do, if it could send the key. */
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
  for (let part = await reader.read(); !part.done; part = await reader.read()) yield part.value;
}
