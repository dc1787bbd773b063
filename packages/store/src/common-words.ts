// Fills `common_word_posts`, the narrow copy of the posts from which searches for common words are counted.
import { SENTIMENTS } from '@undertone/core';
import { type Database, type Queryable, queryRow, transaction } from './database.js';
import { SqlValues } from './filters.js';
import { lock, POSTS_LOCK } from './locks.js';

export interface CommonWords {
  words: string[];
  /** The copy is complete up to this batch. */
  lastBatch: number;
}

/** What the copy keeps of a post, besides its keys and its words. */
const COPIED_COLUMNS = ['created_at', 'score', 'sentiment', 'topics', 'source', 'language'];

/** One word for each bit of a bigint, except the sign bit. */
const MOST_WORDS = 63;
const SAMPLE_POSTS = 2000;
/** A word that is in fewer posts is counted quickly enough through the index. */
const COMMON_SHARE = 0.08;
/** The pipeline waits during a step. Below `leastPosts`, counting the posts directly is fast enough. */
const SIZES = { step: 2000, leastPosts: 100_000 };

/** Copies the posts that are not copied yet, until the pipeline has other work or less than a step is left. */
export async function copyCommonWords(
  db: Database,
  mayGoOn: () => Promise<boolean>,
  sizes = SIZES,
): Promise<void> {
  if (!(await isCopyingCommonWords(db, sizes))) return;
  await chooseWords(db);
  while ((await mayGoOn()) && (await copyStep(db, sizes.step)));
}

/** Whether a step of the copy is due. */
export async function isCopyingCommonWords(db: Queryable, { step, leastPosts } = SIZES): Promise<boolean> {
  return (await countPosts(db)) >= leastPosts && (await nextStep(db, step)) !== undefined;
}

export async function readCommonWords(db: Queryable): Promise<CommonWords | undefined> {
  return (await db.query<CommonWords>('select words, last_batch as "lastBatch" from common_words')).rows[0];
}

export function bitOf(index: number): bigint {
  return 1n << BigInt(index);
}

/** Starts the copy over if a word that it lacks has become clearly more common than a word that it has. */
async function chooseWords(db: Database): Promise<void> {
  const posts = await countPosts(db);
  const percent = Math.min(100, (100 * SAMPLE_POSTS) / posts);
  const { rows } = await db.query<{ word: string; ndoc: number }>(
    `select word, ndoc from ts_stat($1) order by ndoc desc, word limit ${10 * MOST_WORDS}`,
    [`select words from posts tablesample system (${percent})`],
  );
  const current = await readCommonWords(db);
  if (current) {
    const missing = rows.find(({ word }) => !current.words.includes(word))?.ndoc ?? 0;
    const rarestKept = rows.filter(({ word }) => current.words.includes(word))[MOST_WORDS - 1]?.ndoc ?? 0;
    if (missing < Math.max(COMMON_SHARE * Math.min(posts, SAMPLE_POSTS), 2 * rarestKept)) return;
  }
  await transaction(db, async (tx) => {
    await lock(tx, POSTS_LOCK);
    await tx.query(
      `insert into common_words (words, last_batch) values ($1, -1)
       on conflict (only_row) do update set words = $1, last_batch = -1`,
      [rows.slice(0, MOST_WORDS).map(({ word }) => word)],
    );
  });
}

async function countPosts(db: Queryable): Promise<number> {
  const sql = `select coalesce(sum(${SENTIMENTS.join(' + ')}), 0)::bigint as posts
    from rollups where minutes = 1440 and topic = ''`;
  return (await queryRow<{ posts: number }>(db, sql)).posts;
}

/** The batch in which the next step ends. Undefined while a backlog or a re-tagging pass has priority. */
async function nextStep(db: Queryable, size: number): Promise<{ batch: number } | undefined> {
  const { rows } = await db.query<{ batch: number }>(
    `select batch from posts
     where batch > coalesce((select last_batch from common_words), -1)
       and not exists (select from retag_pass)
       and (select count(*) from (select from inbox where set_aside_reason is null limit $1) waiting) < $1
     order by batch offset $1 - 1 limit 1`,
    [size],
  );
  return rows[0];
}

function copyStep(db: Database, size: number): Promise<boolean> {
  return transaction(db, async (tx) => {
    // No batch is being written while this lock is held, so none can appear later below `last_batch`.
    await lock(tx, POSTS_LOCK);
    const [common, end] = [await readCommonWords(tx), await nextStep(tx, size)];
    if (!common || !end) return false;

    const values = new SqlValues();
    const bits = common.words.map(
      (word, index) =>
        `case when words @@ ${values.add(`'${word}'`)}::tsquery then ${bitOf(index)} else 0 end`,
    );
    const columns = ['batch', ...COPIED_COLUMNS];
    await tx.query(
      `insert into common_word_posts (ref, word_bits, ${columns.join(', ')})
       select ref, ${['0::bigint', ...bits].join(' | ')}, ${columns.join(', ')}
       from (
         -- Fenced off, so that the words of a long post are unpacked once and not for each bit.
         select ref, strip(words) as words, ${columns.join(', ')} from posts
         where batch > ${values.add(common.lastBatch)} and batch <= ${values.add(end.batch)} offset 0
       ) step
       on conflict (ref) do update set word_bits = excluded.word_bits`,
      values.list,
    );
    await tx.query('update common_words set last_batch = $1', [end.batch]);
    return true;
  });
}
