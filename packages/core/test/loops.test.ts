import { testLog, until } from '@undertone/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import { coalesce, repeat, sleep, withTimeout } from '../src/index.js';

test('calls that come during a batch form the next, and share its outcome', async () => {
  const batches = [];
  const send = coalesce(1, async (items) => {
    batches.push(items);
    if (items.includes('b')) throw new Error('refused');
  });
  const outcomes = await Promise.allSettled(['a', 'b', 'c'].map(send));
  await send('d');
  expect(batches).toEqual([['a'], ['b', 'c'], ['d']]);
  expect(outcomes.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'rejected']);
});

test('calls that come while it rests form one batch', async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const batches = [];
  const send = coalesce(1, async (items) => void batches.push(items), 50);
  for (const item of ['a', 'b', 'c']) {
    void send(item);
    await vi.advanceTimersByTimeAsync(20);
  }
  expect(batches).toEqual([['a'], ['b', 'c']]);
});

test('a loop shows its failure, goes on, and misses no wake-up that comes during a run', async () => {
  let runs = 0;
  const problems = [];
  const loop = repeat({ name: 'Work', everyMs: 10, log: testLog }, async () => {
    if (++runs === 1) throw new Error('broken');
    problems.push(loop.problem());
    if (runs === 2) loop.wake();
    return 3_600_000;
  });
  await until(() => runs === 3);
  await loop.stop();
  expect(problems).toEqual(['broken', null]);
});

test('a failure is old news once the next run has long been going well', async () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => vi.useRealTimers());
  let runs = 0;
  const loop = repeat({ name: 'Work', everyMs: 10, log: testLog }, async (signal) => {
    if (++runs === 1) throw new Error('broken');
    await sleep(3_600_000, signal);
  });
  await until(() => runs === 2);
  expect(loop.problem()).toBe('broken');
  vi.advanceTimersByTime(31_000);
  expect(loop.problem()).toBeNull();
  await loop.stop();
});

test('a time-out ends the wait for work that ignores its signal', async () => {
  await expect(withTimeout(1, 'It', () => new Promise(() => {}))).rejects.toThrow('It did not answer');
});
