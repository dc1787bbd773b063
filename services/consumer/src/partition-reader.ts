import { describeError, errorCode, type Running } from '@undertone/core';
import {
  EARLIEST_OFFSET,
  type Hub,
  type PartitionRange,
  type ReceivedEvent,
  subscribe,
} from '@undertone/hub';
import {
  type Checkpoint,
  dropCheckpoint,
  dropPurgesBeyond,
  type HubFailure,
  listCheckpoints,
  type Reader,
  type ServiceContext,
} from '@undertone/store';
import type { Intake } from './intake.js';

// More refusals than a normal handover of a partition between consumers causes.
const MOST_REFUSALS = 3;
const WRITE_BYTES = 2 ** 20;

/** Reads one partition into the intake. After any fault it starts again from the stored checkpoint. */
export class PartitionReader {
  problem: string | null = null;
  private subscription: Running | undefined;
  private lastRead = -1;
  /** Whether the reader was up to date at the last check, or has received events since. */
  private lively = true;
  private writing = false;
  /** How many times in a row the hub has refused this reader in favour of another. */
  private refusals = 0;

  constructor(
    private readonly context: ServiceContext,
    private readonly hub: Hub,
    readonly reader: Reader,
    private readonly intake: Intake,
  ) {}

  async keepOpen(partition: string): Promise<void> {
    if (!this.subscription) this.open(await this.startingPoint(partition));
  }

  /** Closes the subscription if it was behind at the previous check and has received nothing since. */
  async closeIfStalled({ partition, last }: PartitionRange): Promise<void> {
    if (!this.subscription || this.writing) return;
    const upToDate = this.lastRead === last;
    if (upToDate) this.recovered();
    else if (!this.lively) {
      this.report(partition, 'The hub holds events that it does not deliver');
      await this.stop();
    }
    this.lively = upToDate;
  }

  async stop(): Promise<void> {
    await this.subscription?.stop();
    this.subscription = undefined;
  }

  private async startingPoint(partition: string): Promise<Checkpoint> {
    const { db } = this.context;
    // The checkpoint is read first, or a former owner could move it past the end that we had just read.
    const stored = (await listCheckpoints(db, this.reader)).find((found) => found.partition === partition);
    const { first, last, lastEnqueuedAt } = await this.hub.describePartition(partition);
    if (stored && stored.sequenceNumber >= first && stored.sequenceNumber <= last) return stored;
    // A checkpoint past the end means that the hub lost its events, as the emulator does at a restart.
    if (stored && stored.sequenceNumber > last) {
      await dropPurgesBeyond(db, this.reader.hubCreatedAt, { partition, last });
      await dropCheckpoint(db, this.reader, partition);
    }

    // Reading starts at the earliest event, since Azure may refuse the offset of an expired one. This
    // checkpoint is stored so that a later gap can be detected.
    const checkpoint = { partition, offset: EARLIEST_OFFSET, sequenceNumber: first - 1 };
    const gap = stored && this.gapBetween(stored, first, lastEnqueuedAt.toISOString());
    await this.intake({ reader: this.reader, events: [], gap, checkpoint });
    return checkpoint;
  }

  private open(start: Checkpoint): void {
    let checkpoint = start;
    this.lastRead = start.sequenceNumber;
    this.lively = true;
    this.subscription = subscribe(this.context.settings.hub, start, {
      onEvents: async (events) => {
        for (const part of inParts(events)) checkpoint = await this.take(part, checkpoint);
      },
      onEnd: (error) => {
        this.subscription = undefined;
        if (error === undefined) this.open(checkpoint);
        else if (errorCode(error) !== 'ReceiverDisconnectedError')
          this.report(start.partition, describeError(error));
        else if (++this.refusals > MOST_REFUSALS) {
          this.report(
            start.partition,
            'Another program reads it. Give Undertone its own EVENTHUB_CONSUMER_GROUP',
          );
        }
      },
    });
  }

  private async take(events: ReceivedEvent[], before: Checkpoint): Promise<Checkpoint> {
    const first = events[0]!.position;
    const checkpoint = events.at(-1)!.position;
    const gap = this.gapBetween(before, first.sequenceNumber, first.enqueuedAt);
    this.lively = this.writing = true;
    await this.intake({ reader: this.reader, events, gap, checkpoint }).finally(() => (this.writing = false));
    this.lastRead = checkpoint.sequenceNumber;
    this.recovered();
    return checkpoint;
  }

  private gapBetween(read: Checkpoint, next: number, enqueuedAt: string): HubFailure | undefined {
    const missed = next - read.sequenceNumber - 1;
    if (missed <= 0) return undefined;
    const { partition, offset } = read;
    const reason =
      `The hub dropped ${missed} events of partition ${partition} before they were read. ` +
      `Send them again if you can, and raise the hub's retention`;
    this.context.log.error(reason);
    return {
      kind: 'gap',
      partition,
      offset,
      sequenceNumber: next - missed,
      enqueuedAt,
      reason,
      excerpt: null,
    };
  }

  private recovered(): void {
    this.problem = null;
    this.refusals = 0;
  }

  private report(partition: string, cause: string): void {
    const problem = `Partition ${partition} is not being read: ${cause}`;
    if (this.problem === null) this.context.log.warn(`${problem}; retrying`);
    this.problem = problem;
  }
}

/** Splits a batch of long posts, so that no write holds much more than WRITE_BYTES of them. */
function inParts(events: ReceivedEvent[]): ReceivedEvent[][] {
  const parts: ReceivedEvent[][] = [];
  let bytes = Infinity;
  for (const event of events) {
    if (bytes > WRITE_BYTES) {
      parts.push([]);
      bytes = 0;
    }
    parts.at(-1)!.push(event);
    bytes += Buffer.isBuffer(event.body) ? event.body.length : 0;
  }
  return parts;
}
