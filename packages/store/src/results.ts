import { scoreOf, type Verdict } from '@undertone/core';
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

const VERDICT_TYPES = {
  language: 'text',
  sentiment: 'text',
  score: 'real',
  positive: 'real',
  neutral: 'real',
  negative: 'real',
  aspects: 'json',
  reason: 'text',
  scorer: 'text',
  model: 'text',
  failed: 'boolean',
  words: 'tsvector',
};
const VERDICT_COLUMNS = Object.keys(VERDICT_TYPES);
const CHANGING_COLUMNS = ['batch', 'scored_at', 'version', ...POST_COLUMNS, ...VERDICT_COLUMNS];

// Verdicts are looked up by key rather than joined: the inbox swings between empty and huge, and a
// join planned from yesterday's statistics can turn quadratic.
const MOVE = `
  with batch as (select nextval('batches') as batch),
  taken as (
    delete from inbox
    where ref = any(array(select ref from inbox where ref = any($1) order by source, id for update))
    returning *
  ), replaced as (
    select old.* from taken, lateral (
      select created_at, source, topics, sentiment, score from posts
      where source = taken.source and id = taken.id limit 1) old
  ), written as (
    insert into posts (ref, source, id, ${CHANGING_COLUMNS.join(', ')})
    select ref, source, id, batch, date_trunc('milliseconds', now()), version, ${POST_COLUMNS.join(', ')}, verdict.*
    from batch, taken, jsonb_to_record($2::jsonb -> ref::text) as verdict (
      ${Object.entries(VERDICT_TYPES)
        .map((column) => column.join(' '))
        .join(', ')})
    on conflict (source, id) do update set ${CHANGING_COLUMNS.map((name) => `${name} = excluded.${name}`).join(', ')}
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
  const refs = results.map(({ post }) => post.ref);
  const verdicts = `{${results.map((result) => `"${result.post.ref}":${JSON.stringify(verdictRow(result))}`).join()}}`;

  return transaction(db, async (tx) => {
    await lockShared(tx, POSTS_LOCK);
    const { batch, saved } = await queryRow<{ batch: number; saved: number }>(tx, MOVE, [refs, verdicts]);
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

function verdictRow({ post, verdict, failed = false }: Result): object {
  const { language, sentiment, confidence, aspects, reason, scorer, model } = verdict;
  return {
    language: language ?? undefined,
    sentiment,
    score: confidence ? scoreOf(confidence) : undefined,
    positive: confidence?.positive,
    neutral: confidence?.neutral,
    negative: confidence?.negative,
    aspects: aspects.length > 0 ? aspects : undefined,
    reason: reason ?? undefined,
    scorer,
    model,
    failed,
    words: searchVector(post.text),
  };
}

/** The live stream can resume from a day back. The last row stays, for its running total. */
export async function forgetOldCommits(db: Queryable): Promise<void> {
  await db.query(`
    delete from commits where position < coalesce(
      (select position from commits where committed_at > now() - interval '1 day' order by position limit 1),
      (select max(position) from commits))`);
}
