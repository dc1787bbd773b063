import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { entraId, SignInError } from '../src/entra-id.js';

const MINUTE = 60_000;
beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** Each fetch takes two seconds, and its token is its number. */
function signIn(lifeMs = 60 * MINUTE) {
  const source = {
    fetches: 0,
    fails: false,
    async getToken() {
      const token = String(++source.fetches);
      await new Promise((resolve) => setTimeout(resolve, 2000));
      if (source.fails) throw new Error('No account');
      return { token, expiresOnTimestamp: Date.now() + lifeMs };
    },
  };
  const cache = entraId('scope', source);
  async function ask() {
    const outcome = cache.getToken().then(
      ({ token }) => token,
      (error) => error,
    );
    await vi.advanceTimersByTimeAsync(2000);
    return outcome;
  }
  return { source, cache, ask };
}

test('callers share one fetch, and its token is renewed in the background five minutes before it ends', async () => {
  const { source, cache, ask } = signIn();
  expect(await Promise.all([cache.getToken(), ask()])).toMatchObject([{ token: '1' }, '1']);
  await vi.advanceTimersByTimeAsync(54 * MINUTE);
  expect([await ask(), source.fetches]).toEqual(['1', 1]);
  await vi.advanceTimersByTimeAsync(MINUTE);
  expect([await ask(), await ask(), source.fetches]).toEqual(['1', '2', 2]);
});

test('a failed renewal shows only when the token is about to end, and is not repeated at once', async () => {
  const { source, ask } = signIn();
  await ask();
  source.fails = true;
  await vi.advanceTimersByTimeAsync(56 * MINUTE);
  expect(await ask()).toBe('1');
  await vi.advanceTimersByTimeAsync(2 * MINUTE);
  expect([await ask(), await ask(), source.fetches]).toEqual([
    expect.any(SignInError),
    expect.any(SignInError),
    3,
  ]);
  source.fails = false;
  await vi.advanceTimersByTimeAsync(5000);
  expect(await ask()).toBe('4');
});

test('a token that comes with little life left is not fetched at every call', async () => {
  const { ask } = signIn(MINUTE);
  expect([await ask(), await ask()]).toEqual(['1', '1']);
});

test('a sign-in that never ends is given up', async () => {
  const outcome = entraId('scope', { getToken: () => new Promise(() => undefined) })
    .getToken()
    .catch(String);
  await vi.advanceTimersByTimeAsync(MINUTE);
  expect(await outcome).toMatch(/Entra ID failed.*did not answer/);
});
