import type { Queryable } from './database.js';

const LEASE = '8 seconds';

/**
 * Renews a consumer's lease and returns its share: the live owners, in the order of their ids, are
 * dealt the partitions in turn. Two may read one partition for a moment after a change, which does
 * no harm, since copies change nothing and checkpoints move only forward.
 */
export async function claimPartitions(
  db: Queryable,
  { reader, owner, partitions }: { reader: string; owner: string; partitions: string[] },
): Promise<string[]> {
  const { rows } = await db.query<{ partitions: string[] }>(
    `with expired as (
       delete from partition_owners where owner <> $2 and seen_at < now() - interval '1 hour'
     ), others as (
       select count(*) as count, count(*) filter (where owner < $2) as before from partition_owners
       where reader = $1 and owner <> $2 and seen_at > now() - $4::interval
     )
     insert into partition_owners
     select $1, $2, array(
       select id from unnest($3::text[]) with ordinality p (id, place) where (place - 1) % (count + 1) = before
     ), now() from others
     on conflict (reader, owner) do update set partitions = excluded.partitions, seen_at = now()
     returning partitions`,
    [reader, owner, partitions, LEASE],
  );
  return rows[0]?.partitions ?? [];
}

export async function releasePartitions(db: Queryable, owner: string): Promise<void> {
  await db.query('delete from partition_owners where owner = $1', [owner]);
}
