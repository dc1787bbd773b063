import type { HubEvent } from '@undertone/core';
import type { Database } from '@undertone/store';
import type { Change } from './frames.js';

// By then a post has left the hub, and is known from the inbox or the results.
const REMEMBERED = '7 days';

const KNOWN = `
  select wanted.at::int from unnest($1::text[], $2::text[]) with ordinality as wanted (first, last, at)
  where (select true from bluesky_published where id between first and last limit 1)
     or (select true from posts where source = 'bluesky' and id between first and last limit 1)
     or (select true from inbox where source = 'bluesky' and id between first and last limit 1)`;

/**
 * Leaves out the edits, deletions and removed accounts that touch no post of ours: nearly all of them.
 * New posts are noted before they are published, so that no crash can hide one from its deletion.
 */
export async function relevantEvents(db: Database, changes: Change[]): Promise<HubEvent[]> {
  const ids = changes.flatMap(({ event, wanted }) => (wanted && 'id' in event ? event.id : []));
  if (ids.length > 0) {
    await db.query('insert into bluesky_published select unnest($1::text[]) on conflict do nothing', [ids]);
  }
  const doubtful = changes.filter(({ wanted }) => !wanted);
  const known = new Set<Change | undefined>();
  if (doubtful.length > 0) {
    const ranges = doubtful.map(({ event }) => idRange(event));
    const { rows } = await db.query<{ at: number }>(KNOWN, [
      ranges.map(([first]) => first),
      ranges.map(([, last]) => last),
    ]);
    for (const { at } of rows) known.add(doubtful[at - 1]);
  }
  return changes.filter((change) => change.wanted || known.has(change)).map(({ event }) => event);
}

export async function forgetOldPosts(db: Database): Promise<void> {
  await db.query('delete from bluesky_published where published_at < now() - $1::interval', [REMEMBERED]);
}

/** A post's id starts with its author, so all of an author's posts lie together in each table's key. */
function idRange(event: HubEvent): [first: string, last: string] {
  return 'id' in event ? [event.id, event.id] : [`at://${event.author}/`, `at://${event.author}/~`];
}
