import { type Loop, repeat, sleep, SOURCE_NAMES, type SourceName } from '@undertone/core';
import { enabledSources, forgetSources, whileAlone } from '@undertone/store';
import { runSource, type SourceParts } from './run-source.js';

const TAKEOVER_MS = 2000;
const SWITCHES_MS = 500;

/**
 * Runs the sources that are switched on, in one replica at a time. The others stand by, and one takes over
 * when it is gone. All sources share one lock, because a lock holds a connection of the pool.
 */
export function runSources(parts: SourceParts): Loop {
  return repeat({ name: 'Running the sources', everyMs: TAKEOVER_MS, log: parts.log }, (stopping) =>
    whileAlone(parts.db, 'sources', (lost) => followSwitches(parts, stopping, lost)),
  );
}

async function followSwitches(parts: SourceParts, stopping: AbortSignal, lost: AbortSignal): Promise<void> {
  const { db, log } = parts;
  const runs = new Map<SourceName, { off: AbortController; ended: Promise<void> }>();
  let applied: string | undefined;

  const switches = repeat({ name: 'Switching sources', everyMs: SWITCHES_MS, log }, async () => {
    const enabled = await enabledSources(db);
    if (enabled.join() === applied) return;
    applied = undefined;
    for (const name of enabled.filter((name) => !runs.has(name))) {
      const off = new AbortController();
      runs.set(name, { off, ended: runSource(parts, name, AbortSignal.any([stopping, off.signal]), lost) });
    }
    const disabled = SOURCE_NAMES.filter((name) => !enabled.includes(name));
    for (const name of disabled) runs.get(name)?.off.abort();
    for (const name of disabled) {
      await runs.get(name)?.ended;
      runs.delete(name);
    }
    await forgetSources(db, disabled);
    applied = enabled.join();
  });

  const signal = AbortSignal.any([stopping, lost]);
  while (!signal.aborted) await sleep(Infinity, signal);
  await switches.stop();
  await Promise.all([...runs.values()].map(({ ended }) => ended));
}
