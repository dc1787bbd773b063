import { type HubEvent, textToMatch } from '@undertone/core';
import type { Hub } from '@undertone/hub';
import { type Database, topicReader } from '@undertone/store';
import type { SourceEvent } from './source.js';

/**
 * Hands events to the hub. A topic that comes with an event is permanent. So topics that the post's words
 * match are left for the consumer to tag, and those tags then follow later changes to the topic.
 */
export function publisher(db: Database, hub: Hub): (events: (HubEvent | SourceEvent)[]) => Promise<void> {
  const readTopics = topicReader(db);
  let last: Awaited<ReturnType<typeof readTopics>> | undefined;
  return async (events) => {
    // If Postgres is down, the last known topics are used, so that paid-for posts still reach the hub.
    const current = (last = await readTopics().catch(() => last));
    await hub.publish(
      events.map((event) => {
        if (event.type !== 'post') return event;
        const { givenTopics = [], topics = [], ...post }: SourceEvent = event;
        const matched = topics.length > 0 ? current?.match(textToMatch(post), post.language) : [];
        return { ...post, topics: [...topics.filter((name) => !matched?.includes(name)), ...givenTopics] };
      }),
    );
  };
}
