import { textToMatch } from '@undertone/core';
import { arrayLiteral, batchTable, batchValues, type Columns } from './batch.js';
import { type Database, type Queryable, queryRow, type Transaction, transaction } from './database.js';
import { lock, POSTS_LOCK } from './locks.js';
import { updatePosts } from './rollups.js';
import { searchVector } from './search-words.js';
import {
  type ScanPosition,
  scanStart,
  scanTaggedRows,
  type TaggedRow,
  taggedRowColumns,
} from './tagged-rows.js';
import { createRetagger, type Retagger } from './tagging.js';
import { listTopics } from './topics.js';

// The pass covers the inbox first and then the posts. Posts move in that direction, so it misses none. It
// reads without a lock, and takes POSTS_LOCK only to write the few rows of one step.

interface Pass {
  topics: string[];
  reindex: boolean;
  revision: string;
  position: ScanPosition | null;
}

/** Does one step of the pass. Returns false if there was none to do. */
export async function retagStep(db: Database): Promise<boolean> {
  const [pass] = (await db.query<Pass>('select topics, reindex, revision, position from retag_pass')).rows;
  if (!pass) return false;
  const retag = await createRetagger(db, pass.topics, await listTopics(db));
  const position = pass.position ?? scanStart('inbox');
  const { rows, next } = await scanTaggedRows(db, position);
  const following = next ?? (position.table === 'inbox' ? scanStart('posts') : null);
  const outdated = new Set(rows.filter((row) => !sameTags(row.topics, retag(row).topics)));
  const reindex = pass.reindex && position.table === 'posts';
  if (reindex) for (const row of await withOldWords(db, rows)) outdated.add(row);

  await transaction(db, async (tx) => {
    if (outdated.size > 0) await lock(tx, POSTS_LOCK);
    const current = await savePosition(tx, pass, following, rows.length);
    if (current && outdated.size > 0) await rewrite(tx, position.table, [...outdated], retag, reindex);
  });
  return true;
}

export async function isRetagging(db: Queryable): Promise<boolean> {
  return (await db.query('select from retag_pass')).rowCount === 1;
}

/** About how many posts the pass has still to go over. It is 0 only when the pass is done. */
export async function countRetagging(db: Queryable): Promise<number> {
  const sql = `
    select coalesce((
      select greatest(1, (select count(*) from inbox) - checked + (
        select coalesce(sum(positive + neutral + negative + mixed + unscored), 0) from rollups where minutes = 1440 and topic = ''))
      from retag_pass), 0)::bigint as remaining`;
  return (await queryRow<{ remaining: number }>(db, sql)).remaining;
}

/** Returns false if the topics were changed again, or another replica did this step, since the pass was read. */
async function savePosition(
  tx: Transaction,
  pass: Pass,
  next: ScanPosition | null,
  checked: number,
): Promise<boolean> {
  const { rowCount } = next
    ? await tx.query(
        `update retag_pass set position = $2, checked = checked + $3, revision = default where revision = $1`,
        [pass.revision, next, checked],
      )
    : await tx.query('delete from retag_pass where revision = $1', [pass.revision]);
  return rowCount === 1;
}

function sameTags(a: string[], b: string[]): boolean {
  return a.length === b.length && a.every((name) => b.includes(name));
}

const KEY: Columns<TaggedRow> = { source: ['text', (row) => row.source], id: ['text', (row) => row.id] };
const WORDS: Columns<TaggedRow> = { words: ['tsvector', (row) => searchVector(textToMatch(row))] };
const TAGS: Columns<TaggedRow> = {
  ...KEY,
  topics: ['text', (row) => arrayLiteral(row.topics)],
  given_topics: ['text', (row) => arrayLiteral(row.givenTopics)],
  language: ['text', (row) => row.language],
};

async function withOldWords(db: Queryable, rows: TaggedRow[]): Promise<TaggedRow[]> {
  const columns: Columns<TaggedRow> = { ref: ['bigint', (row) => row.ref], ...KEY, ...WORDS };
  const { rows: found } = await db.query<{ ref: number }>(
    `select ref from ${batchTable('c', columns)} where words <> (select words from posts where source = c.source and id = c.id)`,
    batchValues(rows, columns),
  );
  const refs = new Set(found.map(({ ref }) => ref));
  return rows.filter(({ ref }) => refs.has(ref));
}

/** Reads the rows again, as they may have changed before the lock was taken, and writes their tags. */
async function rewrite(
  tx: Transaction,
  table: ScanPosition['table'],
  keys: TaggedRow[],
  retag: Retagger,
  reindex: boolean,
): Promise<void> {
  const { rows } = await tx.query<TaggedRow>(
    `select found.* from ${batchTable('c', KEY)},
       lateral (select ${taggedRowColumns(table)} from ${table} where source = c.source and id = c.id limit 1) found`,
    batchValues(keys, KEY),
  );
  const columns = reindex ? { ...TAGS, ...WORDS } : TAGS;
  const values = batchValues(rows.map(retag), columns);
  const facts = 'legacy = false, given_topics = c.given_topics::text[]';
  if (table === 'inbox') {
    await tx.query(
      `update inbox i set ${facts}, topics = c.topics::text[] from ${batchTable('c', columns)}
       where i.ref = any($${values.length + 1}) and i.source = c.source and i.id = c.id`,
      [...values, rows.map(({ ref }) => ref)],
    );
    return;
  }
  const set = `${facts}, declared_language = c.language, ${reindex ? 'words = c.words,' : ''}
    topics = case when p.uncorrected_topics is null then c.topics::text[] else p.topics end,
    uncorrected_topics = case when p.uncorrected_topics is not null then c.topics::text[] end`;
  await updatePosts(tx, { chosen: `select * from ${batchTable('c', columns)}`, set, values });
}
