import { scoreOf, type Verdict } from '@undertone/core';
import { batchTable, batchValues, type Columns } from './batch.js';
import { type Database, type Queryable, queryRow, transaction } from './database.js';
import { POST_COLUMNS, type WaitingPost } from './inbox.js';
import { lock, lockShared, POSTS_LOCK } from './locks.js';
import { updateRollupsSql } from './rollups.js';
import { searchVector } from './search-words.js';

export interface Result {
  post: WaitingPost;
  verdict: Verdict;
  /** Unscored because of a fault: it is listed among the failures, and can be retried. */
  failed?: boolean;
}

const VERDICT: Columns<Result> = {
  language: ['text', ({ verdict }) => verdict.language],
  sentiment: ['text', ({ verdict }) => verdict.sentiment],
  score: ['real', ({ verdict }) => verdict.confidence && scoreOf(verdict.confidence)],
  positive: ['real', ({ verdict }) => verdict.confidence?.positive],
  neutral: ['real', ({ verdict }) => verdict.confidence?.neutral],
  negative: ['real', ({ verdict }) => verdict.confidence?.negative],
  aspects: ['json', ({ verdict }) => (verdict.aspects.length > 0 ? JSON.stringify(verdict.aspects) : null)],
  reason: ['text', ({ verdict }) => verdict.reason],
  scorer: ['text', ({ verdict }) => verdict.scorer],
  model: ['text', ({ verdict }) => verdict.model],
  failed: ['boolean', ({ failed }) => failed ?? false],
  words: ['tsvector', ({ post }) => searchVector(post.text)],
};
const RESULT: Columns<Result> = { ref: ['bigint', ({ post }) => post.ref], ...VERDICT };
const CARRIED = ['source', 'id', 'version', ...POST_COLUMNS];
const WRITTEN = [...CARRIED, ...Object.keys(VERDICT)].join(', ');

// Rows are looked up one by one rather than joined: the inbox swings between empty and huge, and a join
// planned from the wrong moment's statistics can turn quadratic. A row that is locked comes again in a later job.
const MOVE = `
  with batch as (select nextval('batches') as batch),
  taken as materialized (
    select result.*, waiting.*, old.ref as old_ref, old.ctid as old_row
    from ${batchTable('result', RESULT)},
      lateral (select ${CARRIED.join(', ')} from inbox where ref = result.ref for update skip locked) waiting
      left join lateral (select ref, ctid from posts where source = waiting.source and id = waiting.id limit 1) old on true
  ), removed as (
    delete from inbox where ref = any(array(select ref from taken))
  ), replaced as (
    delete from posts where ctid = any(array(select old_row from taken where old_row is not null))
    returning created_at, source, topics, sentiment, score
  ), written as (
    insert into posts (ref, batch, scored_at, ${WRITTEN})
    select coalesce(old_ref, ref), batch, date_trunc('milliseconds', now()), ${WRITTEN} from batch, taken
    -- Always true, but makes the old results go first.
    where (select count(*) from replaced) >= 0
    returning created_at, source, topics, sentiment, score
  ), counted as (
    ${updateRollupsSql('select *, 1 as sign from written union all select *, -1 from replaced')}
  )
  select batch, (select count(*) from written) as saved from batch`;

/**
 * Moves posts from the inbox to the results and counts them in the rollups. Harmless to repeat: only
 * a post whose inbox row this call removes is written. Returns how many those were.
 */
export async function saveResults(db: Database, results: Result[]): Promise<number> {
  if (results.length === 0) return 0;
  // A job that was queued twice can bring one post twice.
  const values = batchValues(
    [...new Map(results.map((result) => [result.post.ref, result])).values()],
    RESULT,
  );

  return transaction(db, async (tx) => {
    await lockShared(tx, POSTS_LOCK);
    const { batch, saved } = await queryRow<{ batch: number; saved: number }>(tx, MOVE, values);
    if (saved === 0) return 0;
    // Held through the commit, so that positions become visible in their own order.
    await lock(tx, 'commits');
    await tx.query(
      `insert into commits (batch, running_total)
       values ($1, $2::bigint + coalesce((select running_total from commits order by position desc limit 1), 0))`,
      [batch, saved],
    );
    return saved;
  });
}

/** The live stream can resume from a day back. The last row stays, for its running total. */
export async function forgetOldCommits(db: Queryable): Promise<void> {
  await db.query(`
    delete from commits where position < coalesce(
      (select position from commits where committed_at > now() - interval '1 day' order by position limit 1),
      (select max(position) from commits))`);
}
