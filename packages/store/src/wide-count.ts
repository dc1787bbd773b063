import { type Database, type Queryable, queryRow, transaction } from './database.js';
import { postConditions, type PostFilters, SqlValues } from './filters.js';

// From this share on, the matching posts lie on about half of the table's pages.
const WIDE_SHARE = 0.05;
// Postgres takes each post's time for a group of its own, and would find handing those over too dear to work in parallel.
const READ_IN_ORDER =
  'set local enable_bitmapscan = off; set local enable_indexscan = off; set local parallel_tuple_cost = 0';

/**
 * Runs a query that reads every post that the filters match. If those are many, it reads the table in
 * order: Postgres would keep to its indexes until half of the posts match, and take up to three times as long.
 */
export async function readAllMatching<Row extends object>(
  db: Database,
  filters: PostFilters,
  sql: string,
  values: SqlValues,
): Promise<Row[]> {
  const wide = await matchesMany(db, filters);
  return transaction(db, async (tx) => {
    if (wide) await tx.query(READ_IN_ORDER);
    return (await tx.query<Row>(sql, values.list)).rows;
  });
}

/** Goes by the planner's estimate, so it reads no post. */
export async function matchesMany(db: Queryable, filters: PostFilters): Promise<boolean> {
  return (await expectedPosts(db, filters)) > (await expectedPosts(db, {})) * WIDE_SHARE;
}

async function expectedPosts(db: Queryable, filters: PostFilters): Promise<number> {
  const values = new SqlValues();
  const sql = `explain (format json) select from posts where ${postConditions(filters, values)}`;
  const row = await queryRow<{ 'QUERY PLAN': [{ Plan: { 'Plan Rows': number } }] }>(db, sql, values.list);
  return row['QUERY PLAN'][0].Plan['Plan Rows'];
}
