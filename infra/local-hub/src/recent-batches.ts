/** Encoded AMQP messages with the sequence numbers `first` and up. */
export interface Batch {
  partition: number;
  first: number;
  enqueuedAt: Date;
  messages: Buffer[];
}

// The number of batches kept. Each is at most 1 MB.
const KEPT = 32;

/** The last batches written, so that a reader that keeps up does not fetch them back from Postgres. */
export class RecentBatches {
  private readonly batches: Batch[] = [];

  add(batch: Batch): void {
    if (this.batches.push(batch) > KEPT) this.batches.shift();
  }

  holding(partition: number, sequenceNumber: number): Batch | undefined {
    return this.batches.find(
      ({ partition: own, first, messages }) =>
        own === partition && first <= sequenceNumber && sequenceNumber < first + messages.length,
    );
  }
}
