import { type Settings, sleep, UserError } from '@undertone/core';
import { topicReader } from '@undertone/store';
import { storedCursor } from '../cursors.js';
import { joinNotes, type Source, TOPICS_MS } from '../source.js';
import { MastodonClient, MastodonFailure } from './client.js';
import { FEEDS_OFF, type MastodonTimings, partlyClosed, Poller } from './poller.js';
import { Rechecker } from './rechecker.js';
import { hashtagOf, type Place, Timelines } from './timelines.js';
import { watchList } from './watch-list.js';

const TIMINGS: MastodonTimings = {
  pollMs: 15_000,
  retryMs: 2000,
  recheckMs: 15_000,
  recheckGapMs: 2000,
  accessMs: 120_000,
};

export function open({ mastodon: settings }: Settings, timings = TIMINGS): Source {
  return async ({ db, signal, report, publish }) => {
    const client = new MastodonClient(settings, signal);
    const server = new URL(settings.url).host;
    const list = watchList(db, server, timings.recheckMs);
    const stored = storedCursor<Place[]>(db, 'mastodon', server);
    const places = (await stored.load()) ?? [];
    const timelines = new Timelines({ client, list, stored, publish, pollMs: timings.pollMs }, places);
    const poller = new Poller(client, timelines, new Rechecker(client, list, publish), timings);
    const readTopics = topicReader(db);
    while (!signal.aborted) {
      const nextAt = await poller.step(await readTopics());
      if (!signal.aborted) report(poller.condition());
      await sleep(Math.min(nextAt - Date.now(), TOPICS_MS), signal);
    }
  };
}

export async function check({ mastodon: settings, firstTopics }: Settings): Promise<string> {
  const client = new MastodonClient(settings, new AbortController().signal);
  const tag = firstTopics.flatMap(({ terms }) => terms.map(hashtagOf)).find(Boolean) ?? 'mastodon';
  try {
    const statuses = await client.timeline(tag, {});
    const closed = await client.closedFeeds();
    if (closed.length === 2 && !statuses?.length) throw new UserError(FEEDS_OFF);
    return joinNotes(`${new URL(settings.url).host} answers for #${tag}`, partlyClosed(closed))!;
  } catch (error) {
    throw error instanceof MastodonFailure ? new UserError(error.message) : error;
  }
}
