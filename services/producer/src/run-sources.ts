import { type Loop, repeat, sleep, type SourceName } from '@undertone/core';
import {
  applySwitches,
  forgetSource,
  rememberSources,
  type SessionLocks,
  withSessionLocks,
} from '@undertone/store';
import { runSource, type SourceParts } from './run-source.js';

const RECONNECT_MS = 2000;
const SWITCHES_MS = 500;

/**
 * Runs the configured sources and those that a person switched on. Each has a lock, so it runs in one replica
 * at a time, and another takes over when that one is gone.
 */
export function runSources(parts: SourceParts, configured: SourceName[]): Loop {
  return repeat({ name: 'Running the sources', everyMs: RECONNECT_MS, log: parts.log }, (stopping) =>
    withSessionLocks(parts.db, (locks) => followSwitches(parts, configured, locks, stopping)),
  );
}

async function followSwitches(
  parts: SourceParts,
  configured: SourceName[],
  locks: SessionLocks,
  stopping: AbortSignal,
): Promise<void> {
  const { db, log } = parts;
  const runs = new Map<SourceName, { off: AbortController; ended: Promise<void> }>();

  const switches = repeat({ name: 'Switching sources', everyMs: SWITCHES_MS, log }, async () => {
    await rememberSources(db, configured);
    const enabled = await applySwitches(db, configured);
    for (const name of enabled) {
      if (runs.has(name) || !(await locks.tryLock(`source:${name}`))) continue;
      const off = new AbortController();
      const ended = runSource(parts, name, AbortSignal.any([stopping, off.signal]), locks.lost);
      runs.set(name, { off, ended });
    }
    for (const [name, { off, ended }] of runs) {
      if (enabled.includes(name) && !off.signal.aborted) continue;
      off.abort();
      await ended;
      await forgetSource(db, name);
      await locks.unlock(`source:${name}`);
      runs.delete(name);
    }
  });

  const signal = AbortSignal.any([stopping, locks.lost]);
  while (!signal.aborted) await sleep(Infinity, signal);
  await switches.stop();
  await Promise.all([...runs.values()].map(({ ended }) => ended));
}
