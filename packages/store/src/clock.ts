// Notices when the clock has been set back, also while Undertone was stopped, and keeps that from stalling anything.
import { type Loop, nextVersion, raiseVersion, repeat } from '@undertone/core';
import { type Database, queryRow, transaction } from './database.js';
import type { ServiceContext } from './service.js';

const LOOK_MS = 5000;
// A safety margin for the versions that a service gave out between its last clock check and a crash.
const UNSAVED_MS = 2 * LOOK_MS;

/** The stored times that something waits for, or that show who is alive. Other times are not moved. */
const TIMERS = {
  alert_deliveries: ['due_at'],
  azure_features: ['next_slot', 'throttled_until', 'retry_at'],
  azure_replies: ['claimed_at'],
  azure_requests: ['counts_until'],
  azure_reservations: ['made_at'],
  azure_resource: ['probe_at', 'resumes_at'],
  commits: ['committed_at'],
  heartbeats: ['seen_at'],
  mastodon_watched: ['check_at'],
  partition_owners: ['seen_at'],
  rescores: ['leased_until'],
  source_statuses: ['seen_at'],
};

/**
 * Watches the clock for a service that gives posts their versions. Resolves once new versions are higher than
 * all earlier ones. `onSetBack` is called if this machine's clock goes back while the process runs.
 */
export async function watchClock(
  { db, log }: Pick<ServiceContext, 'db' | 'log'>,
  onSetBack?: () => Promise<void>,
): Promise<Loop> {
  let isFirst = true;
  let origin = Date.now() - performance.now();

  async function look(): Promise<void> {
    const { setBackSeconds, version } = await readClock(db);
    if (setBackSeconds >= 1) log.warn(`The clock was set back by ${Math.round(setBackSeconds)} s or more`);
    raiseVersion(isFirst && version > Date.now() + UNSAVED_MS ? version + UNSAVED_MS : version);
    isFirst = false;
    const before = origin;
    origin = Date.now() - performance.now();
    if (origin < before - LOOK_MS) await onSetBack?.();
  }

  // The loop reports a fault and tries again, so a full disk does not stop the start.
  await look().catch(() => undefined);
  return repeat({ name: 'Watching the clock', everyMs: LOOK_MS, log }, look);
}

function readClock(db: Database): Promise<{ setBackSeconds: number; version: number }> {
  return transaction(db, async (tx) => {
    const { setBackSeconds, version } = await queryRow<{ setBackSeconds: number; version: number }>(
      tx,
      `update clock set seen_at = clock_timestamp(), version = greatest(version, $1)
       from (select seen_at as before from clock for update) old
       returning date_part('epoch', before - seen_at) as "setBackSeconds", version`,
      [nextVersion()],
    );
    if (setBackSeconds < 1) return { setBackSeconds, version };
    for (const [table, columns] of Object.entries(TIMERS)) {
      for (const column of columns) {
        await tx.query(
          `update ${table} set ${column} = ${column} - $1 * interval '1 second' where ${column} > clock_timestamp()`,
          [setBackSeconds],
        );
      }
    }
    return { setBackSeconds, version };
  });
}
