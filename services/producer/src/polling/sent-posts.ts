import { createHash } from 'node:crypto';
import type { SourceEvent } from '../source.js';

const MOST_REMEMBERED = 20_000;

/** Filters out the copies that overlapping polls bring. Forgetting is harmless, as copies count once. */
export class SentPosts {
  private readonly digests = new Map<string, string>();

  /** The events that are new, or have changed since they were sent. */
  unsent(events: SourceEvent[]): SourceEvent[] {
    return events.filter((event) => this.digests.get(event.id) !== digestOf(event));
  }

  note(events: SourceEvent[]): void {
    for (const event of events) {
      this.digests.delete(event.id);
      this.digests.set(event.id, digestOf(event));
    }
    for (const id of this.digests.keys()) {
      if (this.digests.size <= MOST_REMEMBERED) break;
      this.digests.delete(id);
    }
  }
}

function digestOf({ text, topics, givenTopics, likes, rating }: SourceEvent): string {
  return shortHash([text, topics, givenTopics, likes, rating]);
}

export function shortHash(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 24);
}
