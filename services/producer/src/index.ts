import type { Running, Settings, SourceName } from '@undertone/core';
import { connectHub } from '@undertone/hub';
import { seedSources, type ServiceContext, startHeartbeat, watchClock } from '@undertone/store';
import { publisher } from './publisher.js';
import { runSources } from './run-sources.js';
import type { Source } from './source.js';
import { SOURCE_MODULES } from './sources/registry.js';

export async function start(context: ServiceContext): Promise<Running> {
  const { settings, db, log } = context;
  const opened = new Map<SourceName, Source>();
  async function open(name: SourceName): Promise<Source> {
    const source = opened.get(name) ?? (await (await SOURCE_MODULES[name]()).open(settings));
    opened.set(name, source);
    return source;
  }

  // A fault in a source's settings stops the start.
  await Promise.all(settings.sources.map(open));
  const configured = await seedSources(db, settings);
  const hub = connectHub(settings.hub);
  const parts = { db, log, open, publish: publisher(db, hub) };
  // Sources wait until absolute times, so they are restarted when the clock is set back.
  const clock = await watchClock(context, async () => {
    await loop.stop();
    opened.clear();
    loop = runSources(parts, configured);
  });
  let loop = runSources(parts, configured);
  const heartbeat = startHeartbeat(context, 'producer', () => ({ problem: loop.problem() }));
  return {
    async stop() {
      await clock.stop();
      await Promise.all([loop.stop(), heartbeat.stop()]);
      await hub.close();
    },
  };
}

/** Runs a source's own check. Returns undefined if the source has no single server to try. */
export async function checkSource(name: SourceName, settings: Settings): Promise<string | undefined> {
  const source = await SOURCE_MODULES[name]();
  // Opening the source checks its settings, as the start does. It reads nothing from the network.
  await source.open(settings);
  return source.check?.(settings);
}
