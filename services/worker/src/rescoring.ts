import { type Loop, repeat, sleep } from '@undertone/core';
import {
  claimRescores,
  readWaiting,
  requireDiskSpace,
  type ServiceContext,
  type WaitingPost,
} from '@undertone/store';
import type { Runner } from './runner.js';
import type { Scorers } from './scorers/registry.js';

const LOOK_EVERY_MS = 2000;
const BUSY_CHECK_MS = 10;
// New posts cannot be saved while a re-scoring step is being saved, so steps are kept small.
const LARGEST_LOCAL_STEP = 100;
const PAID_STEP = 500;

/**
 * Scores stored posts again: those that a person asked for, and provisional results. Workers fetch these
 * posts directly, so they use no job slot. The paid scorer has a loop of its own, as it can be paused for
 * weeks.
 */
export function startRescoring(
  { db, log, settings }: ServiceContext,
  { paid, local }: Scorers,
  runner: Runner,
  isBusy: () => boolean,
): Loop[] {
  async function untilIdle(signal: AbortSignal): Promise<void> {
    while (isBusy() && !signal.aborted) await sleep(BUSY_CHECK_MS, signal);
  }

  async function claim(forPaid: boolean, limit: number): Promise<WaitingPost[]> {
    await requireDiskSpace({ db, settings });
    const refs = await claimRescores(db, { paid: forPaid }, limit);
    return refs.length === 0 ? [] : readWaiting(db, refs);
  }

  const localLoop = repeat({ name: 'Scoring stored posts', everyMs: LOOK_EVERY_MS, log }, async (signal) => {
    await untilIdle(signal);
    const limit = Math.min(local.capacity().jobSize, LARGEST_LOCAL_STEP);
    let posts = await claim(false, limit);
    // If no paid scorer is configured any more, the local scorer takes the posts that were queued for it.
    if (posts.length === 0 && !paid) posts = await claim(true, limit);
    if ((await runner.runInTurn(posts, signal, () => untilIdle(signal))) > 0) return 0;
  });
  if (!paid) return [localLoop];

  const paidLoop = repeat(
    { name: 'Buying results for stored posts', everyMs: LOOK_EVERY_MS, log },
    async () => {
      if ((await runner.run(await claim(true, PAID_STEP))) > 0) return 0;
    },
  );
  return [localLoop, paidLoop];
}
