import type { HubEvent } from '@undertone/core';
import { type Database, holdsPostsBetween } from '@undertone/store';
import type { Change } from './frames.js';

// After this long a post has left the hub, and can be found in the inbox or the results instead.
const REMEMBERED = '7 days';

/**
 * Leaves out the edits, deletions and removed accounts that touch no post of ours, which is nearly all of
 * them. New posts are recorded before they are published, so that a crash cannot make us miss their deletion.
 */
export async function relevantEvents(db: Database, changes: Change[]): Promise<HubEvent[]> {
  const ids = changes.flatMap(({ event, wanted }) => (wanted && 'id' in event ? event.id : []));
  await notePublished(db, ids);
  const doubtful = changes.filter(({ wanted }) => !wanted);
  const held = await collectedBefore(
    db,
    doubtful.map(({ event }) => idRange(event)),
  );
  const known = new Set(doubtful.filter((_, at) => held[at]));
  return changes.filter((change) => change.wanted || known.has(change)).map(({ event }) => event);
}

export async function notePublished(db: Database, ids: string[]): Promise<void> {
  if (ids.length === 0) return;
  await db.query('insert into bluesky_published (id) select unnest($1::text[]) on conflict do nothing', [
    ids,
  ]);
}

export async function forgetOldPosts(db: Database): Promise<void> {
  await db.query('delete from bluesky_published where published_at < now() - $1::interval', [REMEMBERED]);
}

async function collectedBefore(db: Database, ranges: [string, string][]): Promise<boolean[]> {
  if (ranges.length === 0) return [];
  const [firsts, lasts] = [ranges.map(([first]) => first), ranges.map(([, last]) => last)];
  const { rows } = await db.query<{ published: true | null }>(
    `select (select true from bluesky_published where id between first and last limit 1) as published
     from unnest($1::text[], $2::text[]) with ordinality as wanted (first, last, at) order by at`,
    [firsts, lasts],
  );
  const held = await holdsPostsBetween(db, 'bluesky', firsts, lasts);
  return rows.map(({ published }, at) => published ?? held[at]!);
}

/** A post's id starts with its author, so all of an author's posts lie together in each table's key. */
function idRange(event: HubEvent): [first: string, last: string] {
  return 'id' in event ? [event.id, event.id] : [`at://${event.author}/`, `at://${event.author}/~`];
}
