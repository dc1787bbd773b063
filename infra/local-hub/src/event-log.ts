import { EventEmitter } from 'node:events';
import { coalesce } from '@undertone/core';
import {
  type Database,
  lock,
  type Queryable,
  queryRow,
  requireSpaceToAccept,
  transaction,
} from '@undertone/store';
import { type Batch, RecentBatches } from './recent-batches.js';

export const PARTITIONS = [0, 1, 2, 3];
const RETENTION_SECONDS = 86_400;
const READ_BATCHES = 32;
const READ_EVENTS = 1000;

const SCHEMA = `
  create schema if not exists local_hub;
  -- Events age only while the hub runs, so a stopped stack loses none.
  create table if not exists local_hub.clock as select now() as created_at, 0::float8 as seconds_run;
  -- Where each partition starts once old events are gone.
  create table if not exists local_hub.partitions as
    select id, 0::bigint as first from generate_series(0, ${PARTITIONS.length - 1}) id;
  create table if not exists local_hub.batches (
    partition integer,
    first bigint,
    next bigint not null,
    enqueued_at timestamptz not null,
    seconds_run float8 not null,
    lengths integer[] not null,
    messages bytea not null,
    primary key (partition, first),
    unique (partition, next)
  );
  create index if not exists batches_by_age on local_hub.batches (seconds_run);
  -- Compressing would cost more than all else the hub does.
  alter table local_hub.batches alter messages set storage external;
  -- Statistics would keep samples of posts.
  alter table local_hub.batches alter messages set statistics 0`;

type Send = Pick<Batch, 'partition' | 'messages'>;

export interface Range {
  first: number;
  next: number;
  lastEnqueuedAt: Date | null;
}

export async function createHubTables(db: Queryable): Promise<void> {
  // Altering a table waits for all its readers, so a hub that starts during a backup would wait for its end.
  const { rowCount } = await db.query(`select where to_regclass('local_hub.batches') is null`);
  if (rowCount) await db.query(SCHEMA);
}

/** The partitions, kept in Postgres a batch to a row. Emits a partition's number when it has grown. */
export class EventLog extends EventEmitter {
  private recent = new RecentBatches();

  /** Resolves after the commit. One write at a time, so that sequence numbers have no holes. */
  readonly append = coalesce<Send>(1, async (sends) => {
    await requireSpaceToAccept({ db: this.db, settings: { databaseDir: this.databaseDir } });
    try {
      for (const batch of await insertAll(this.db, sends)) this.recent.add(batch);
    } finally {
      // Also after an error, which may have come just after the commit.
      for (const partition of new Set(sends.map((send) => send.partition))) this.emit(String(partition));
    }
  });

  private constructor(
    private readonly db: Database,
    private readonly databaseDir: string | undefined,
    readonly createdAt: Date,
  ) {
    super();
    this.setMaxListeners(0);
  }

  static open(db: Database, databaseDir?: string): Promise<EventLog> {
    return transaction(db, async (tx) => {
      await lock(tx, 'local-hub');
      await createHubTables(tx);
      return new EventLog(
        db,
        databaseDir,
        (await queryRow<{ created_at: Date }>(tx, 'table local_hub.clock')).created_at,
      );
    });
  }

  async range(partition: number): Promise<Range> {
    const { rows } = await this.db.query<Range>({
      name: 'range',
      text: `select p.first, coalesce(last.next, p.first) as next, last.enqueued_at as "lastEnqueuedAt"
        from local_hub.partitions p left join (
          select next, enqueued_at from local_hub.batches where partition = $1 order by next desc limit 1
        ) last on true
        where id = $1`,
      values: [partition],
    });
    return rows[0]!;
  }

  /** The first sequence number enqueued after a time. */
  async firstAfter(partition: number, time: Date): Promise<number | null> {
    const sql = 'select min(first) as first from local_hub.batches where partition = $1 and enqueued_at > $2';
    return (await queryRow<{ first: number | null }>(this.db, sql, [partition, time])).first;
  }

  /** The next few batches, starting with the one that holds `from`. */
  async read(partition: number, from: number): Promise<Batch[]> {
    const recent = this.recent.holding(partition, from);
    if (recent) return [recent];
    type Row = { first: number; enqueued_at: Date; lengths: number[]; messages: Buffer };
    const { rows } = await this.db.query<Row>({
      name: 'read',
      text: `select first, enqueued_at, lengths, messages from (
          select *, first - first_value(first) over (order by next) as before
          from (select * from local_hub.batches where partition = $1 and next > $2 order by next limit ${READ_BATCHES}) b
        ) counted where before < ${READ_EVENTS} order by next`,
      values: [partition, from],
    });
    return rows.map(({ first, enqueued_at, lengths, messages }) => {
      let end = 0;
      return {
        partition,
        first,
        enqueuedAt: enqueued_at,
        messages: lengths.map((size) => messages.subarray(end, (end += size))),
      };
    });
  }

  /** Moves the hub's clock on, and drops what has outlived the retention. */
  async age(seconds: number): Promise<void> {
    await this.db.query('update local_hub.clock set seconds_run = seconds_run + $1', [seconds]);
    await this.drop('seconds_run < (select seconds_run - $1 from local_hub.clock)', [RETENTION_SECONDS]);
  }

  /** Drops, ahead of the retention, what all of Undertone's consumer groups have read. */
  async dropRead(): Promise<void> {
    await this.drop(
      `next - 1 <= (
         select min(sequence_number) from checkpoints
         where reader like 'local/%' and hub_created_at = $1 and checkpoints.partition = batches.partition::text
       )`,
      [this.createdAt],
    );
  }

  private async drop(condition: string, values: unknown[]): Promise<void> {
    this.recent = new RecentBatches();
    await this.db.query(
      `with dropped as (delete from local_hub.batches where ${condition} returning partition, next)
       update local_hub.partitions set first = next
       from (select partition, max(next) as next from dropped group by 1) ends where id = partition`,
      values,
    );
  }
}

/** In one commit. A lone send, which is the usual case, is spared the two round trips of a transaction. */
async function insertAll(db: Database, sends: Send[]): Promise<Batch[]> {
  if (sends.length === 1) return [await insert(db, sends[0]!)];
  return transaction(db, async (tx) => {
    const stored: Batch[] = [];
    for (const send of sends) stored.push(await insert(tx, send));
    return stored;
  });
}

async function insert(db: Queryable, { partition, messages }: Send): Promise<Batch> {
  const { rows } = await db.query<Pick<Batch, 'first' | 'enqueuedAt'>>({
    name: 'append',
    text: `insert into local_hub.batches
      select id, start, start + cardinality($2::int[]), clock_timestamp(), seconds_run, $2, $3
      from local_hub.clock, local_hub.partitions,
        coalesce((select max(next) from local_hub.batches where partition = $1), first) start
      where id = $1
      returning first, enqueued_at as "enqueuedAt"`,
    values: [partition, messages.map((message) => message.length), Buffer.concat(messages)],
  });
  return { partition, messages, ...rows[0]! };
}
