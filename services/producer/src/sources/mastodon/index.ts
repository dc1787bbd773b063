import type { Settings } from '@undertone/core';
import { PollingLoop } from '../../polling/loop.js';
import { joinNotes, someOf, type Source } from '../../source.js';
import { MastodonClient } from './client.js';
import { Rechecker } from './rechecker.js';
import { hashtagOf, timelineTask } from './timelines.js';
import { watchList } from './watch-list.js';

const TIMINGS = {
  pollMs: 15_000,
  retryMs: 2000,
  // How soon a status is looked at again, and the time between two such requests.
  recheckMs: 15_000,
  recheckGapMs: 2000,
  accessMs: 120_000,
};
const LONGEST_RETRY_MS = 30_000;
// Up to this many hashtags are each polled every `pollMs`: 240 of the 300 paged requests allowed in 15 minutes.
const TAGS_PER_POLL = 4;

export function open(settings: Settings, timings = TIMINGS): Source {
  const client = new MastodonClient(settings, timings.accessMs);
  return (context) => {
    const list = watchList(context.db, client.server, timings.recheckMs);
    const rechecker = new Rechecker(client, list, context.publish);
    return new PollingLoop(context, {
      retryMs: [timings.retryMs, LONGEST_RETRY_MS],
      plan({ topics, match }) {
        const tags = [
          ...new Set(topics.flatMap(({ terms }) => terms.flatMap((term) => hashtagOf(term) ?? []))),
        ];
        const everyMs = timings.pollMs * Math.max(1, tags.length / TAGS_PER_POLL);
        const left = topics.filter(({ terms }) => !terms.some(hashtagOf)).map(({ name }) => name);
        return {
          tasks: [
            ...tags.map((tag) => timelineTask({ client, list, match }, tag, everyMs)),
            rechecker.task(match, timings.recheckGapMs),
          ],
          note: joinNotes(
            left.length > 0 &&
              `Mastodon can only be searched by hashtag, and no term of ${someOf(left)} can be one. Add a term of letters and digits`,
            tags.length > 4 * TAGS_PER_POLL &&
              `Each of the ${tags.length} hashtags is polled only every ${Math.round(everyMs / 1000)} s, to fit the rate limit. Follow fewer for fresher posts`,
          ),
        };
      },
    }).run();
  };
}

export async function check(settings: Settings): Promise<string> {
  const client = new MastodonClient(settings, TIMINGS.accessMs);
  const tag = settings.firstTopics.flatMap(({ terms }) => terms.map(hashtagOf)).find(Boolean) ?? 'mastodon';
  if ((await client.timeline(tag, {})).length > 0) await client.readAccess();
  return joinNotes(`${client.server} answers for #${tag}`, client.accessNote())!;
}
