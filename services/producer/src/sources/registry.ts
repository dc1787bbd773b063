import type { SourceName } from '@undertone/core';
import type { SourceModule } from '../source.js';

/** Loaded on demand, so that a source that is off costs no memory. */
export const SOURCE_MODULES: Record<SourceName, () => Promise<SourceModule>> = {
  test: () => import('./test-source/index.js'),
  x: () => import('./x/index.js'),
  bluesky: () => import('./bluesky/index.js'),
  mastodon: () => import('./mastodon/index.js'),
  hackernews: () => import('./hackernews/index.js'),
  feeds: () => import('./feeds/index.js'),
  appstore: () => import('./appstore/index.js'),
  github: () => import('./github/index.js'),
};
