import type { App, Settings } from '@undertone/core';
import { PollingLoop } from '../../polling/loop.js';
import { running, type Source } from '../../source.js';
import { AppStoreClient } from './client.js';
import { reviewsTask } from './reviews.js';

const POLL_MS = 30 * 60_000;
const NO_APPS = "No topic has an app yet. Add an App Store link to a topic's apps";

export function open(settings: Settings): Source {
  const parts = {
    client: new AppStoreClient(settings),
    everyMs: settings.pollMs ?? POLL_MS,
    backfillDays: settings.backfillDays,
  };
  return (context) =>
    new PollingLoop(context, {
      plan({ topics }) {
        const apps = new Map<string, { app: App; names: string[] }>();
        for (const topic of topics) {
          for (const app of topic.apps) {
            const key = `${app.country}/${app.id}`;
            apps.set(key, { app, names: [...(apps.get(key)?.names ?? []), topic.name] });
          }
        }
        return {
          tasks: [...apps.values()].map(({ app, names }) => reviewsTask(parts, app, names)),
          idle: running(NO_APPS),
        };
      },
    }).run();
}

export async function check(settings: Settings): Promise<string> {
  await new AppStoreClient(settings).isSold({ id: '1', country: 'us' });
  return `${new URL(settings.appStore.url).host} answers`;
}
