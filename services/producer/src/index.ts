import type { Running, Settings, SourceName } from '@undertone/core';
import { connectHub } from '@undertone/hub';
import { declareSources, type ServiceContext, startHeartbeat } from '@undertone/store';
import { runSource } from './run-source.js';
import type { SourceModule } from './source.js';

/** Loaded on demand, so that a source that is off costs no memory. */
const MODULES: Record<SourceName, () => Promise<SourceModule>> = {
  test: () => import('./test-source/index.js'),
  x: () => import('./x/index.js'),
  bluesky: () => import('./bluesky/index.js'),
  mastodon: () => import('./mastodon/index.js'),
};

export async function start(context: ServiceContext): Promise<Running> {
  const { settings, db, log } = context;
  const sources = await Promise.all(
    settings.sources.map(async (name) => ({ name, source: await (await MODULES[name]()).open(settings) })),
  );
  await declareSources(db, settings.sources);
  const hub = connectHub(settings.hub);
  const loops = sources.map((source) => runSource({ ...source, db, hub, log }));
  const heartbeat = startHeartbeat(context, 'producer', () => ({
    problem: loops.map((loop) => loop.problem()).find(Boolean) ?? null,
  }));
  return {
    async stop() {
      await Promise.all([...loops, heartbeat].map((loop) => loop.stop()));
      await hub.close();
    },
  };
}

/** Tries a source's connection and key. Gives one line, or throws a UserError with cause and remedy. */
export async function checkSource(name: SourceName, settings: Settings): Promise<string> {
  return (await MODULES[name]()).check(settings);
}
