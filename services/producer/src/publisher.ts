import { type HubEvent, textToMatch } from '@undertone/core';
import type { Hub } from '@undertone/hub';
import { type Database, topicReader } from '@undertone/store';
import type { SourceEvent } from './source.js';

/**
 * Hands events to the hub. A tag that comes with an event stays for good, so those that the post's words
 * explain are left to the consumer's matching, and then follow later changes to the topic.
 */
export function publisher(db: Database, hub: Hub): (events: (HubEvent | SourceEvent)[]) => Promise<void> {
  const readTopics = topicReader(db);
  let last: Awaited<ReturnType<typeof readTopics>> | undefined;
  return async (events) => {
    // What was paid for is handed over even while Postgres is away.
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
