import { saveCheckpoint } from '@undertone/store';
import { createTestDatabase, testLog } from '@undertone/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import { watchProgress } from '../src/progress-watch.js';

test('a long backlog that moves is no stall, but one partition that stands still is', async () => {
  const { db, drop } = await createTestDatabase();
  onTestFinished(drop);
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => vi.useRealTimers());
  const reader = { name: 'reader', hubCreatedAt: new Date(0) };
  const ranges = ['0', '1'].map((partition) => ({
    partition,
    first: 0,
    last: 999,
    lastEnqueuedAt: new Date(0),
  }));
  const watch = watchProgress({ db, log: testLog }, async () => ({
    state: { reader, ranges },
    problem: null,
  }));
  // Only this test looks from here on.
  await watch.stop();

  async function after(seconds: number, checkpoints: number[]) {
    vi.advanceTimersByTime(seconds * 1000);
    for (const [partition, sequenceNumber] of checkpoints.entries())
      await saveCheckpoint(db, reader, { partition: String(partition), offset: '0', sequenceNumber });
    return watch.look();
  }

  for (const read of [1, 2, 3])
    expect(await after(30, [read, read])).toMatchObject({ stalled: false, unmovedSeconds: 0 });
  expect(await after(30, [4, 3])).toMatchObject({ stalled: false, unmovedSeconds: 30 });
  expect(await after(15, [5, 3])).toMatchObject({ stalled: true, unmovedSeconds: 45 });
  expect(await after(1, [999, 999])).toMatchObject({ stalled: false, lag: 0 });

  // A quiet night does not count against the first event of the morning.
  ranges[0].last++;
  expect(await after(30_000, [])).toMatchObject({ stalled: false, lag: 1 });
});
