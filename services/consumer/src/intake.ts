import { coalesce, type PostKey } from '@undertone/core';
import { decodeEvent, type ReceivedEvent } from '@undertone/hub';
import {
  addHubFailures,
  addToInbox,
  type Arrival,
  type Checkpoint,
  deletePosts,
  type HubFailure,
  lockedTransaction,
  POSTS_LOCK,
  type Purge,
  purgeWithin,
  type Reader,
  requireDiskSpace,
  saveCheckpoint,
  type ServiceContext,
  topicReader,
  withoutPurged,
} from '@undertone/store';

/** A stretch of one partition, and the checkpoint that follows it. */
export interface EventBatch {
  reader: Reader;
  events: ReceivedEvent[];
  gap: HubFailure | undefined;
  checkpoint: Checkpoint;
}

/** Resolves once the batch is durable. */
export type Intake = (batch: EventBatch) => Promise<void>;

interface Changes {
  arrivals: Arrival[];
  deletions: PostKey[];
  purges: { of: Purge; until: Date }[];
  failures: HubFailure[];
}

// Writes are spaced out, since a transaction's overhead equals that of some dozens of posts.
const WRITE_EVERY_MS = 50;

/** Writes events and their checkpoints in one transaction, shared by the partitions that are read together. */
export function createIntake(context: ServiceContext, onArrival: () => void): Intake {
  const { db } = context;
  const currentTopics = topicReader(db);
  async function write(batches: EventBatch[]): Promise<void> {
    const { arrivals, deletions, purges, failures } = sortOut(batches);
    if (arrivals.length > 0) await requireDiskSpace(context);
    const shared = deletions.length + purges.length === 0;
    await lockedTransaction(db, { name: POSTS_LOCK, shared }, async (tx) => {
      // Deletions are applied first, so that they also block the posts that arrive in this batch.
      if (deletions.length > 0) await deletePosts(tx, deletions);
      for (const { of, until } of purges) await purgeWithin(tx, of, until);
      const admitted = await withoutPurged(tx, batches.at(-1)!.reader.hubCreatedAt, arrivals);
      // The topics are read under the lock, so that a new re-tagging waits and covers these posts.
      const { tag } = await currentTopics(tx);
      for (const post of admitted) post.topics = tag(post);
      await addToInbox(tx, admitted);
      await addHubFailures(tx, failures);
      for (const { reader, checkpoint } of batches) await saveCheckpoint(tx, reader, checkpoint);
    });
    if (arrivals.length > 0) onArrival();
  }
  return coalesce(1, write, WRITE_EVERY_MS);
}

function sortOut(batches: EventBatch[]): Changes {
  const failures = batches.flatMap(({ gap }) => gap ?? []);
  const changes: Changes = { arrivals: [], deletions: [], purges: [], failures };
  for (const received of batches.flatMap(({ events }) => events)) {
    const { position } = received;
    const decoded = decodeEvent(received);
    if (!('event' in decoded)) {
      failures.push({ kind: 'unreadable', ...decoded, ...position });
      continue;
    }
    const { event } = decoded;
    if (event.type === 'post') {
      changes.arrivals.push(Object.assign(event, position, { givenTopics: event.topics, topics: [] }));
    } else if ('id' in event) {
      changes.deletions.push(event);
    } else {
      changes.purges.push({
        of: event,
        until: new Date(position.enqueuedAt),
      });
    }
  }
  return changes;
}
