import type { Queryable } from '@undertone/store';

/** The rollup rows that differ from a count of the posts. Written apart from the code that keeps them. */
export async function rollupErrors(db: Queryable): Promise<object[]> {
  const { rows } = await db.query<object>(`
    with counted as (
      select minutes, topic, to_timestamp(floor(extract(epoch from created_at) / 60 / minutes) * 60 * minutes) as bucket, source,
        coalesce(language, '') as language, sentiment, count(*) as posts, coalesce(sum(score::text::numeric * 10000), 0) as points
      from posts, unnest(array_append(topics, '')) topic,
        (values (1), (15), (60), (1440)) grain (minutes)
      group by 1, 2, 3, 4, 5, 6
    ), kept as (
      select minutes, topic, bucket, source, language, sentiment, posts, points
      from rollups, lateral (values
        ('positive', positive, positive_sum), ('neutral', neutral, neutral_sum), ('negative', negative, negative_sum),
        ('mixed', mixed, mixed_sum), ('unscored', unscored, 0)) tally (sentiment, posts, points)
      where posts <> 0 or points <> 0
    )
    (table counted except table kept) union all (table kept except table counted) limit 20`);
  return rows;
}

/** The tables, the hub's aside, in which a text still stands. */
export async function tablesHolding(db: Queryable, text: string): Promise<string[]> {
  const tables = await db.query<{ name: string }>(
    `select tablename as name from pg_tables where schemaname = 'public'`,
  );
  const holding: string[] = [];
  for (const { name } of tables.rows) {
    const { rowCount } = await db.query(`select from "${name}" t where t::text ilike $1 limit 1`, [
      `%${text}%`,
    ]);
    if (rowCount) holding.push(name);
  }
  return holding;
}
