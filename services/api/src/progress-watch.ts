import { type Log, repeat, type Running } from '@undertone/core';
import { partitionLags } from '@undertone/hub';
import type { Database } from '@undertone/store';
import type { HubView } from './hub-watch.js';

export interface HubProgress extends HubView {
  lag: number;
  /** The longest time for which a partition has had unread events and the same checkpoint. */
  unmovedSeconds: number;
  stalled: boolean;
  /** The services may have only just started, and had no time for what waited before. */
  justStarted: boolean;
}

export interface ProgressWatch extends Running {
  look(): Promise<HubProgress>;
}

// Together with the time between two looks, this names a stall within a minute of its start.
const STALL_MS = 40_000;
const LOOKS_PER_STALL = 8;

/** A watchdog on the checkpoints. It runs in the API, so that it also sees a consumer that believes it is well. */
export function watchProgress(
  { db, log }: { db: Database; log: Log },
  lookAtHub: () => Promise<HubView>,
  stallMs = STALL_MS,
): ProgressWatch {
  let behind = new Map<string, { checkpoint: number; since: number }>();
  let stalled = false;
  const startedAt = performance.now();

  async function look(): Promise<HubProgress> {
    const view = await lookAtHub();
    const lags = view.state ? await partitionLags(db, view.state) : [];
    const now = performance.now();
    behind = new Map(
      lags
        .filter(({ lag }) => lag > 0)
        .map(({ partition, checkpoint }) => {
          const before = behind.get(partition);
          return [partition, before?.checkpoint === checkpoint ? before : { checkpoint, since: now }];
        }),
    );
    const unmovedMs = Math.max(0, ...[...behind.values()].map(({ since }) => now - since));
    if (unmovedMs > stallMs && !stalled) log.warn('Events wait in the hub and are not read; see /v1/status');
    stalled = unmovedMs > stallMs;
    const lag = lags.reduce((sum, partition) => sum + partition.lag, 0);
    const justStarted = now - startedAt <= stallMs;
    return { ...view, lag, unmovedSeconds: Math.floor(unmovedMs / 1000), stalled, justStarted };
  }

  const everyMs = stallMs / LOOKS_PER_STALL;
  const loop = repeat({ name: 'Watching progress', everyMs, log }, async () => void (await look()));
  return { look, stop: () => loop.stop() };
}
