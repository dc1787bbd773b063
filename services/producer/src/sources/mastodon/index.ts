import { hashtagOf, type Settings } from '@undertone/core';
import { Allowance } from '../../polling/allowance.js';
import { historyTask } from '../../polling/history.js';
import { PollingLoop } from '../../polling/loop.js';
import { joinNotes, someOf, type Source } from '../../source.js';
import { termsOf } from '../../terms.js';
import { MastodonClient } from './client.js';
import { timelineHistory } from './history.js';
import { Rechecker } from './rechecker.js';
import { timelineTask } from './timelines.js';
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
// A server allows 300 paged requests in 15 minutes. Polling a hashtag every 15 s takes 60, so with more than
// four hashtags the polls slow down. History gets the rest, less a reserve for bursts.
const TAGS_PER_POLL = 4;
const PAGED_REQUESTS = { perTag: 60, usable: 280 };

export function open(settings: Settings, timings = TIMINGS): Source {
  const client = new MastodonClient(settings, timings.accessMs);
  const allowance = new Allowance("History waits, to leave the Mastodon server's rate limit to new posts");
  return (context) => {
    const list = watchList(context.db, client.server, timings.recheckMs);
    const rechecker = new Rechecker(client, list, context.publish);
    return new PollingLoop(context, {
      retryMs: [timings.retryMs, LONGEST_RETRY_MS],
      plan({ topics, match }) {
        const termOfTag = new Map<string, string>();
        for (const term of termsOf(topics)) {
          const tag = hashtagOf(term);
          if (tag !== undefined && !termOfTag.has(tag)) termOfTag.set(tag, term);
        }
        const tags = [...termOfTag.keys()];
        const parts = { client, list, match };
        const spare = PAGED_REQUESTS.usable - PAGED_REQUESTS.perTag * Math.min(tags.length, TAGS_PER_POLL);
        const takeRequest = (): void => allowance.take(spare);
        const everyMs = timings.pollMs * Math.max(1, tags.length / TAGS_PER_POLL);
        const left = topics
          .filter(({ terms }) => terms.length > 0 && !terms.some(hashtagOf))
          .map(({ name }) => name);
        return {
          tasks: [
            ...tags.map((tag) => timelineTask(parts, tag, everyMs)),
            ...[...termOfTag].map(([tag, term]) =>
              historyTask(term, settings.backfillDays, timelineHistory(parts, tag, takeRequest)),
            ),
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
