import type { Queryable } from './database.js';

/** For each range of ids, both ends included, whether one of the source's posts in it is stored or waiting. */
export async function holdsPostsBetween(
  db: Queryable,
  source: string,
  firstIds: string[],
  lastIds: string[],
): Promise<boolean[]> {
  const { rows } = await db.query<{ held: boolean }>(
    `select coalesce(
       (select true from posts where source = $1 and id between first and last limit 1),
       (select true from inbox where source = $1 and id between first and last limit 1),
       false) as held
     from unnest($2::text[], $3::text[]) with ordinality as wanted (first, last, at) order by at`,
    [source, firstIds, lastIds],
  );
  return rows.map(({ held }) => held);
}
