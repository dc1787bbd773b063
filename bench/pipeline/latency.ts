import { sleep } from '@undertone/core';
import { type ApiClient, until } from '@undertone/testing';
import { percentile, secondsFor, whole } from '../support/figures.js';

const POSTS_PER_REQUEST = 10;
const PROBE_EVERY_MS = 100;

let sent = 0;
const livePost = (): { text: string } => ({
  text: `The Azure portal has been slow for ${++sent} minutes now and support is not answering`,
});

/** Milliseconds from sending a post until a GET finds its result. */
async function probe(api: ApiClient, pollMs: number): Promise<number> {
  const seconds = await secondsFor(async () => {
    const { ids } = await api.post<{ ids: string[] }>('/v1/posts', livePost());
    await until(async () => (await api.call('GET', `/v1/posts/http/${ids[0]}`)).status === 200, {
      everyMs: pollMs,
      timeoutMs: 600_000,
    });
  });
  return seconds * 1000;
}

/** One probe at a time, with a rest between, for as long as `going` holds. */
export async function probeWhile(
  api: ApiClient,
  pollMs: number,
  going: (probes: number) => boolean,
): Promise<number[]> {
  const samples: number[] = [];
  while (going(samples.length)) {
    samples.push(await probe(api, pollMs));
    await sleep(300);
  }
  return samples;
}

/** Sends on a fixed schedule, whether or not earlier requests were answered, with probes among the posts. */
export async function probeUnderLoad(
  api: ApiClient,
  postsPerSecond: number,
  seconds: number,
): Promise<number[]> {
  async function every<T>(ms: number, action: () => Promise<T>): Promise<T[]> {
    const began = performance.now();
    const actions: Promise<T>[] = [];
    for (let due = 0; due < seconds * 1000; due += ms) {
      if (began + due > performance.now()) await sleep(began + due - performance.now());
      actions.push(action());
    }
    return Promise.all(actions);
  }
  const [samples] = await Promise.all([
    every(PROBE_EVERY_MS, () => probe(api, 25)),
    every((1000 * POSTS_PER_REQUEST) / postsPerSecond, () =>
      api.post('/v1/posts', Array.from({ length: POSTS_PER_REQUEST }, livePost)),
    ),
  ]);
  return samples;
}

export function describeLatency(samples: number[]): string {
  const [median, p99, most] = [0.5, 0.99, 1].map((share) => whole(percentile(samples, share)));
  return `median ${median} ms, p99 ${p99} ms, slowest ${most} ms (${samples.length} probes)`;
}
