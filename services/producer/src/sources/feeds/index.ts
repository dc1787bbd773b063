import type { Settings, Topic } from '@undertone/core';
import { PollingLoop } from '../../polling/loop.js';
import { isPublicAddress } from '../../polling/private-addresses.js';
import { running, type Source } from '../../source.js';
import { FeedClient } from './client.js';
import { feedTask, type Subscription } from './feed-task.js';

const POLL_MS = 10 * 60_000;
const NO_FEEDS = "No topic has a feed yet. Add a forum's, blog's or feed's address to a topic's feeds";

export function open({ feeds, proxy, pollMs = POLL_MS }: Settings): Source {
  const allowsAddress = feeds.allowPrivate ? undefined : isPublicAddress;
  return (context) =>
    new PollingLoop(context, {
      // Feeds are on servers of their own, and a slow one must not hold up the rest.
      concurrency: 4,
      retryMs: [Math.min(10_000, pollMs), pollMs],
      plan: ({ topics }) => ({
        tasks: subscriptionsOf(topics).map((feed) =>
          feedTask(new FeedClient(feed.name, proxy, allowsAddress), feed, pollMs),
        ),
        idle: running(NO_FEEDS),
      }),
    }).run();
}

function subscriptionsOf(topics: Required<Topic>[]): Subscription[] {
  const byUrl = new Map<string, Subscription>();
  for (const topic of topics) {
    for (const [at, { url, everything }] of topic.feeds.entries()) {
      const feed = byUrl.get(url) ?? {
        url,
        name: `Feed ${at + 1} of ${topic.name}`,
        matching: [],
        takingAll: [],
      };
      if (everything) feed.takingAll.push(topic.name);
      else feed.matching.push(topic);
      byUrl.set(url, feed);
    }
  }
  return [...byUrl.values()];
}
