import { coalesce, type PostKey, type TopicMatcher } from '@undertone/core';
import { decodeEvent, type ReceivedEvent } from '@undertone/hub';
import {
  addHubFailures,
  addToInbox,
  type Arrival,
  type Checkpoint,
  type Database,
  deletePosts,
  type HubFailure,
  lock,
  lockShared,
  POSTS_LOCK,
  type Purge,
  purgeWithin,
  type Reader,
  saveCheckpoint,
  topicReader,
  transaction,
} from '@undertone/store';

/** A stretch of one partition, and the checkpoint that follows it. */
export interface Delivery {
  reader: Reader;
  events: ReceivedEvent[];
  gap: HubFailure | undefined;
  checkpoint: Checkpoint;
}

/** Resolves once the delivery is durable. */
export type Intake = (delivery: Delivery) => Promise<void>;

interface Changes {
  arrivals: Arrival[];
  deletions: PostKey[];
  purges: Purge[];
  failures: HubFailure[];
}

// A transaction costs as much as some dozens of posts in it.
const WRITE_EVERY_MS = 50;

/** Writes events and their checkpoints in one transaction, shared by the partitions that deliver together. */
export function createIntake(db: Database, onArrival: () => void): Intake {
  const currentTopics = topicReader(db);
  async function write(deliveries: Delivery[]): Promise<void> {
    const { arrivals, deletions, purges, failures } = sortOut(deliveries, (await currentTopics()).match);
    await transaction(db, async (tx) => {
      await (deletions.length + purges.length > 0 ? lock : lockShared)(tx, POSTS_LOCK);
      // Deletions go first, and then turn away the arrivals they cover.
      if (deletions.length > 0) await deletePosts(tx, deletions);
      for (const purge of purges) await purgeWithin(tx, purge);
      await addToInbox(tx, arrivals);
      await addHubFailures(tx, failures);
      for (const { reader, checkpoint } of deliveries) await saveCheckpoint(tx, reader, checkpoint);
    });
    if (arrivals.length > 0) onArrival();
  }
  return coalesce(1, write, WRITE_EVERY_MS);
}

function sortOut(deliveries: Delivery[], match: TopicMatcher): Changes {
  const failures = deliveries.flatMap(({ gap }) => gap ?? []);
  const changes: Changes = { arrivals: [], deletions: [], purges: [], failures };
  for (const received of deliveries.flatMap(({ events }) => events)) {
    const { position } = received;
    const decoded = decodeEvent(received);
    if (!('event' in decoded)) {
      failures.push({ kind: 'unreadable', ...decoded, ...position });
      continue;
    }
    const { event } = decoded;
    if (event.type === 'post') {
      const matched = match(event.text, event.language);
      const topics = event.topics ? [...new Set([...matched, ...event.topics])].sort() : matched;
      changes.arrivals.push(Object.assign(event, position, { topics }));
    } else if ('id' in event) {
      changes.deletions.push(event);
    } else {
      changes.purges.push({
        source: event.source,
        author: event.author,
        until: new Date(position.enqueuedAt),
      });
    }
  }
  return changes;
}
