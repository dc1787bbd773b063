import { bitOf, type CommonWords, readCommonWords } from './common-words.js';
import { type Database, type Queryable, queryRow, transaction } from './database.js';
import { postConditions, type PostFilters, rollupsCanServe, SqlValues } from './filters.js';
import { searchQuery } from './search-words.js';

/** When this share of all posts matches, the matches lie on about half of the table's pages. */
const WIDE_SHARE = 0.05;
/** From this share on, reading the whole narrow copy is quicker than fetching the matching posts. */
const COPY_SHARE = 0.02;
/** From this share on, a sequential scan is quicker. Left alone, Postgres would keep using its indexes. */
const IN_ORDER_SHARE = 0.2;
const READ_IN_ORDER = 'set local enable_bitmapscan = off; set local enable_indexscan = off';

/**
 * Settings for counting many posts. If a bitmap outgrows `work_mem`, every post on its pages is tested again.
 * Postgres also expects one group for each post's time, and so overrates the cost of parallel work.
 */
const COUNT_MANY = `set local work_mem = '32MB'; set local parallel_tuple_cost = 0`;

/**
 * Runs a query that reads every post that the filters match. `sqlFor` gets one or two parts, each a table
 * with its `where`, that together hold those posts. It may use only the columns of `common_word_posts`.
 */
export function readAllMatching<Row extends object>(
  db: Database,
  filters: PostFilters,
  sqlFor: (parts: string[], values: SqlValues) => string,
): Promise<Row[]> {
  return transaction(db, async (tx) => {
    // The common words and their copy must be read at one moment.
    await tx.query(`set transaction isolation level repeatable read; ${COUNT_MANY}`);
    const { q = '', topic, ...others } = filters;
    const share = await expectedShare(tx, filters);
    const common = share > COPY_SHARE && rollupsCanServe(others) ? await readCommonWords(tx) : undefined;
    const test = common && bitTest(q, common);

    const values = new SqlValues();
    let parts = [`posts where ${postConditions(filters, values)}`];
    if (test) {
      const lastBatch = values.add(common.lastBatch);
      // The copy has no index on topics, and without one `any` takes half the time of the usual `@>`.
      const inTopic = topic ? `${values.add(topic)} = any(topics)` : 'true';
      parts = [
        `${parts[0]} and batch > ${lastBatch}`,
        `common_word_posts where (${test}) and batch <= ${lastBatch}
           and ${inTopic} and ${postConditions(others, values)}`,
      ];
    } else if (share > IN_ORDER_SHARE) await tx.query(READ_IN_ORDER);
    return (await tx.query<Row>(sqlFor(parts, values), values.list)).rows;
  });
}

/** The search as a condition on `word_bits`, if it has only common words and no phrase. */
function bitTest(q: string, { words }: CommonWords): string | undefined {
  const signs: Record<string, string> = { '(': '(', ')': ')', '!': 'not', '&': 'and', '|': 'or' };
  const parts = (searchQuery(q).match(/'[^']*'|\S/g) ?? []).map((part) => {
    const index = words.findIndex((word) => `'${word}'` === part);
    return index < 0 ? signs[part] : `(word_bits & ${bitOf(index)} <> 0)`;
  });
  return parts.includes(undefined) ? undefined : parts.join(' ');
}

export async function matchesMany(db: Queryable, filters: PostFilters): Promise<boolean> {
  return (await expectedShare(db, filters)) > WIDE_SHARE;
}

/** Goes by the planner's estimate, so it reads no post. */
async function expectedShare(db: Queryable, filters: PostFilters): Promise<number> {
  return (await expectedPosts(db, filters)) / (await expectedPosts(db, {}));
}

async function expectedPosts(db: Queryable, filters: PostFilters): Promise<number> {
  const values = new SqlValues();
  const sql = `explain (format json) select from posts where ${postConditions(filters, values)}`;
  const row = await queryRow<{ 'QUERY PLAN': [{ Plan: { 'Plan Rows': number } }] }>(db, sql, values.list);
  return row['QUERY PLAN'][0].Plan['Plan Rows'];
}
