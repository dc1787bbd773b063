import type { Running, Settings, SourceName } from '@undertone/core';
import { connectHub } from '@undertone/hub';
import { declareSources, type ServiceContext, startHeartbeat } from '@undertone/store';
import { runSources } from './run-source.js';
import { SOURCE_MODULES } from './sources/registry.js';

export async function start(context: ServiceContext): Promise<Running> {
  const { settings, db, log } = context;
  const sources = await Promise.all(
    settings.sources.map(
      async (name) => [name, await (await SOURCE_MODULES[name]()).open(settings)] as const,
    ),
  );
  await declareSources(db, settings.sources);
  const hub = connectHub(settings.hub);
  const loop = runSources({ db, hub, log }, new Map(sources));
  const heartbeat = startHeartbeat(context, 'producer', () => ({ problem: loop.problem() }));
  return {
    async stop() {
      await Promise.all([loop.stop(), heartbeat.stop()]);
      await hub.close();
    },
  };
}

/** Tries a source's connection and key. Gives one line, or throws a UserError with cause and remedy. */
export async function checkSource(name: SourceName, settings: Settings): Promise<string> {
  return (await SOURCE_MODULES[name]()).check(settings);
}
