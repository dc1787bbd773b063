import { expect, onTestFinished, test, vi } from 'vitest';
import { followStream } from '../web/api/stream.js';

test('a live stream that has gone silent is opened again', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  const fetch = vi
    .spyOn(globalThis, 'fetch')
    .mockImplementation(async () => new Response(new ReadableStream()));
  const stop = new AbortController();
  onTestFinished(() => {
    stop.abort();
    fetch.mockRestore();
    vi.useRealTimers();
  });
  const states: boolean[] = [];
  void followStream({}, { onPost() {}, onConnection: (open) => states.push(open) }, stop.signal);

  await vi.advanceTimersByTimeAsync(40_000);
  expect(states).toEqual([true]);
  await vi.advanceTimersByTimeAsync(10_000);
  expect(states).toEqual([true, false, true]);
});
