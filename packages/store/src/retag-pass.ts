import { type PostKey, textToMatch } from '@undertone/core';
import { arrayLiteral, batchTable, batchValues, type Columns } from './batch.js';
import { type Database, type Queryable, queryRow, type Transaction, transaction } from './database.js';
import { lock, POSTS_LOCK } from './locks.js';
import { updatePosts } from './rollups.js';
import { searchVector } from './search-words.js';
import { createRetagger, type Retagger, TAGGED_ROW_COLUMNS, type TaggedRow } from './tagging.js';
import { listTopics } from './topics.js';

// The pass goes over the inbox and then the posts, which is the way that posts move, so it misses none.
// It reads without a lock, and takes POSTS_LOCK only to write the few rows of one step.

/** The last row gone over. Both tables are read newest first, which is what people look at. */
type Position = { table: 'inbox'; ref: number } | { table: 'posts'; createdAt: string; ref: number };
type Table = Position['table'];

interface Pass {
  topics: string[];
  reindex: boolean;
  revision: string;
  position: Position | null;
}

type Row = TaggedRow & PostKey & { ref: number; createdAt: string };

const STEP = 500;
const INBOX_START: Position = { table: 'inbox', ref: Number.MAX_SAFE_INTEGER };
const POSTS_START: Position = { table: 'posts', createdAt: 'infinity', ref: 0 };

/** Does one step of the pass. Returns false if there was none to do. */
export async function retagStep(db: Database): Promise<boolean> {
  const [pass] = (await db.query<Pass>('select topics, reindex, revision, position from retag_pass')).rows;
  if (!pass) return false;
  const retag = await createRetagger(db, pass.topics, await listTopics(db));
  const position = pass.position ?? INBOX_START;
  const rows = await rowsAfter(db, position);
  const outdated = new Set(rows.filter((row) => !sameTags(row.topics, retag(row).topics)));
  const reindex = pass.reindex && position.table === 'posts';
  if (reindex) for (const row of await withOldWords(db, rows)) outdated.add(row);

  await transaction(db, async (tx) => {
    if (outdated.size > 0) await lock(tx, POSTS_LOCK);
    const current = await savePosition(tx, pass, positionAfter(position.table, rows), rows.length);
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
        select sum(positive + neutral + negative + mixed + unscored) from rollups where minutes = 1440 and topic = ''))
      from retag_pass), 0)::bigint as remaining`;
  return (await queryRow<{ remaining: number }>(db, sql)).remaining;
}

function selectRows(table: Table): string {
  return `select source, id, ref, created_at::text as "createdAt", ${TAGGED_ROW_COLUMNS[table]} from ${table}`;
}

async function rowsAfter(db: Queryable, position: Position): Promise<Row[]> {
  const [rest, values] =
    position.table === 'inbox'
      ? ['ref < $1 order by ref desc', [position.ref]]
      : [
          '(created_at, ref) < ($1, $2) order by created_at desc, ref desc',
          [position.createdAt, position.ref],
        ];
  return (await db.query<Row>(`${selectRows(position.table)} where ${rest} limit ${STEP}`, values)).rows;
}

function positionAfter(table: Table, rows: Row[]): Position | null {
  const last = rows[STEP - 1];
  if (last) return { table, createdAt: last.createdAt, ref: last.ref };
  return table === 'inbox' ? POSTS_START : null;
}

/** Returns false if the topics were changed again, or another replica did this step, since the pass was read. */
async function savePosition(
  tx: Transaction,
  pass: Pass,
  next: Position | null,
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

const KEY: Columns<Row> = { source: ['text', (row) => row.source], id: ['text', (row) => row.id] };
const WORDS: Columns<Row> = { words: ['tsvector', (row) => searchVector(textToMatch(row))] };
const TAGS: Columns<Row> = {
  ...KEY,
  topics: ['text', (row) => arrayLiteral(row.topics)],
  given_topics: ['text', (row) => arrayLiteral(row.givenTopics)],
  language: ['text', (row) => row.language],
};

async function withOldWords(db: Queryable, rows: Row[]): Promise<Row[]> {
  const columns: Columns<Row> = { ref: ['bigint', (row) => row.ref], ...KEY, ...WORDS };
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
  table: Table,
  keys: Row[],
  retag: Retagger,
  reindex: boolean,
): Promise<void> {
  const { rows } = await tx.query<Row>(
    `select found.* from ${batchTable('c', KEY)},
       lateral (${selectRows(table)} where source = c.source and id = c.id limit 1) found`,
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
