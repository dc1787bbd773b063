import { describeError, sleep } from '@undertone/core';

/** Asks until the answer is truthy, and returns it. An error counts as "not yet". */
export async function until<T>(
  ask: () => Promise<T> | T,
  { timeoutMs = 45_000, everyMs = 50 } = {},
): Promise<Exclude<NonNullable<T>, false>> {
  const deadline = Date.now() + timeoutMs;
  let last = 'never true';
  while (Date.now() < deadline) {
    try {
      const answer = await ask();
      if (answer) return answer as Exclude<NonNullable<T>, false>;
    } catch (error) {
      last = describeError(error);
    }
    await sleep(everyMs);
  }
  throw new Error(`Waited ${timeoutMs / 1000} s for ${ask.toString()}: ${last}`);
}
