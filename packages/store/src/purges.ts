// A purge deletes the posts of a source or an author. Its marker turns away those that are still in the hub, or
// that the hub replays. Markers go by position in the hub, since a clock can be set back.
import type { EventPosition } from '@undertone/core';
import { dropEmptyRollups } from './clean-up.js';
import { type Database, type Queryable, queryRow, type Transaction, transaction } from './database.js';
import { eraseInSteps, eraseStep } from './deletions.js';
import { addHubFailures } from './failures.js';
import type { Arrival } from './inbox.js';
import { lock, POSTS_LOCK } from './locks.js';

/** The posts of one source, one author, or both. */
export interface Purge {
  source?: string;
  author?: string;
}

/** The sequence numbers that each partition of a hub holds. */
export interface HubExtent {
  reader: { hubCreatedAt: Date };
  ranges: { partition: string; first: number; last: number }[];
}

/** SQL for a time too far ahead to be explained by a difference between the hub's clock and ours. */
const FUTURE = `now() + interval '1 minute'`;
const OF_PURGE = '($1::text is null or source = $1) and ($2::text is null or author = $2)';
const RANGES = 'json_to_recordset($2) as range (partition text, first bigint, last bigint)';
// The longest that Event Hubs keeps an event.
const OTHER_HUBS_KEPT = '90 days';

/**
 * Deletes all that has been accepted until now, and returns the number of posts removed. `hub` is what the hub
 * holds at this moment. Without it, the marker goes by time.
 */
export async function purgePosts(db: Database, { source, author }: Purge, hub?: HubExtent): Promise<number> {
  const { ref } = await transaction(db, async (tx) => {
    await lock(tx, POSTS_LOCK);
    if (hub) {
      await tx.query(
        `insert into purges (source, author, hub_created_at, partition, last_sequence)
         select $3, $4, $1, partition, last from ${RANGES} where last >= first`,
        [...hubValues(hub), source ?? '', author ?? ''],
      );
    } else {
      await markByTime(tx, { source, author });
    }
    // Unreadable events belong to no post, so they are deleted with `eventhub`, the source of outside events.
    if (source === 'eventhub' && author === undefined) await tx.query('delete from hub_failures');
    return queryRow<{ ref: number }>(tx, `select nextval('inbox_refs') as ref`);
  });
  const erased = await eraseInSteps(db, { where: `${OF_PURGE} and ref < $3`, values: [source, author, ref] });
  // Empty rollups would still hold the name of the source.
  if (author === undefined) await dropEmptyRollups(db);
  return erased;
}

/**
 * Applies a purge that came as an event. It covers one author, so its posts are few. Only time can order it
 * against other partitions' events. A post dated in the future is deleted too, as it arrived before the clock
 * was set back.
 */
export async function purgeWithin(tx: Transaction, purge: Purge, until: Date): Promise<void> {
  await lock(tx, POSTS_LOCK);
  await markByTime(tx, purge, until);
  const where = `${OF_PURGE} and (enqueued_at <= $3 or enqueued_at > ${FUTURE})`;
  await eraseStep(tx, { where, values: [purge.source, purge.author, until] }, null);
}

async function markByTime(tx: Transaction, { source = '', author = '' }: Purge, until?: Date): Promise<void> {
  const sql = 'insert into purges (source, author, until) values ($1, $2, coalesce($3, now()))';
  await tx.query(sql, [source, author, until]);
}

interface Marker extends Required<Purge> {
  until: Date | null;
  partition: string | null;
  lastSequence: number | null;
  inFuture: boolean | null;
}

/**
 * The arrivals that no purge covers. If only a marker dated in the future covers a post, the post may be new,
 * so it is also listed as a failure. The caller holds POSTS_LOCK.
 */
export async function withoutPurged(
  tx: Transaction,
  hubCreatedAt: Date,
  arrivals: Arrival[],
): Promise<Arrival[]> {
  const starts = new Map<string, number>();
  for (const { partition, sequenceNumber } of arrivals)
    starts.set(partition, Math.min(sequenceNumber, starts.get(partition) ?? Infinity));
  const { rows } = await tx.query<Marker>(
    `select source, author, until, partition, last_sequence as "lastSequence", until > ${FUTURE} as "inFuture"
     from (
       select * from purges where partition is null
       union all
       select purges.* from unnest($2::text[], $3::bigint[]) batch (partition, start)
         join purges on purges.partition = batch.partition and last_sequence >= start and hub_created_at = $1
     ) markers`,
    [hubCreatedAt, [...starts.keys()], [...starts.values()]],
  );
  if (rows.length === 0) return arrivals;

  const byAuthor = new Map<string, Marker[]>(rows.map(({ author }) => [author, []]));
  for (const marker of rows) byAuthor.get(marker.author)!.push(marker);
  const doubtful: Arrival[] = [];
  const kept = arrivals.filter((post) => {
    const covering = ['', post.author ?? '']
      .flatMap((author) => byAuthor.get(author) ?? [])
      .filter((marker) => ['', post.source].includes(marker.source) && covers(marker, post));
    if (covering.length > 0 && covering.every((marker) => marker.inFuture)) doubtful.push(post);
    return covering.length === 0;
  });
  await addHubFailures(
    tx,
    doubtful.map(({ source, id, partition, offset, sequenceNumber, enqueuedAt }) => ({
      kind: 'refused',
      reason:
        `The post ${source}/${id} was turned away by a deletion that is dated in the future. ` +
        'The clock was probably set back. If the post is new, send it again',
      excerpt: null,
      partition,
      offset,
      sequenceNumber,
      enqueuedAt,
    })),
  );
  return kept;
}

function covers({ until, partition, lastSequence }: Marker, event: EventPosition): boolean {
  if (until !== null && Date.parse(event.enqueuedAt) > until.getTime()) return false;
  return lastSequence === null || (partition === event.partition && event.sequenceNumber <= lastSequence);
}

/**
 * Limits the time-based markers to the events that the hub now holds, and drops markers whose events the hub
 * can no longer replay. Returns the hub's description that it used.
 */
export async function settlePurges<Hub extends HubExtent>(
  db: Queryable,
  describeHub: () => Promise<Hub>,
): Promise<Hub> {
  // The markers are read first, since a marker made after `describeHub` may cover events that it did not see.
  const { rows } = await db.query<{ id: number }>('select id from purges where partition is null');
  const hub = await describeHub();
  await db.query(
    `with by_time as (delete from purges where id = any($3) returning *),
     spent as (
       delete from purges using ${RANGES}
       where purges.partition = range.partition and last_sequence < first and hub_created_at = $1
     ), of_other_hubs as (
       delete from purges where hub_created_at <> $1 and recorded_at < now() - interval '${OTHER_HUBS_KEPT}'
     )
     insert into purges (source, author, until, hub_created_at, partition, last_sequence)
     select source, author, until, $1, range.partition, last from by_time, ${RANGES} where last >= first`,
    [...hubValues(hub), rows.map((row) => row.id)],
  );
  return hub;
}

/** Drops the markers past `last`, for a partition that lost its events and restarted its sequence numbers. */
export async function dropPurgesBeyond(
  db: Queryable,
  hubCreatedAt: Date,
  { partition, last }: { partition: string; last: number },
): Promise<void> {
  const sql = 'delete from purges where hub_created_at = $1 and partition = $2 and last_sequence > $3';
  await db.query(sql, [hubCreatedAt, partition, last]);
}

function hubValues({ reader, ranges }: HubExtent): unknown[] {
  return [reader.hubCreatedAt, JSON.stringify(ranges)];
}
