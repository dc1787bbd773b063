import { scoreOf, type Spend, textToMatch, type Verdict } from '@undertone/core';
import { batchStatement, batchTable, batchValues, type Columns } from './batch.js';
import { recordCommit } from './commits.js';
import { type Database, queryRow } from './database.js';
import { CARRIED_COLUMNS } from './inbox.js';
import { lockedTransaction, POSTS_LOCK } from './locks.js';
import { rescoresOfSql } from './rescore-queue.js';
import { COUNTED_COLUMNS, updatePosts, updateRollupsSql } from './rollups.js';
import { searchVector } from './search-words.js';
import type { WaitingPost } from './waiting-posts.js';

export interface ScoredPost {
  post: WaitingPost;
  verdict: Verdict;
  /** Unscored because of a fault: it is listed among the failures, and can be retried. */
  failed?: boolean;
  /** Queues the post for a better result, and says what may be spent on that. */
  provisional?: Spend;
}

/**
 * Stores results and counts them in the rollups. Harmless to repeat: only a post that this call takes out of
 * the inbox, or out of the re-scoring queue, is written. Returns how many those were.
 */
export async function saveResults(db: Database, results: ScoredPost[]): Promise<number> {
  // A job that was queued twice can bring one post twice.
  const distinct = [...new Map(results.map((result) => [result.post.ref, result])).values()];
  const first = distinct.filter(({ post }) => !post.rescore);
  const again = distinct.filter(({ post }) => post.rescore);
  return (await moveFromInbox(db, first)) + (await replaceResults(db, again));
}

const VERDICT: Columns<ScoredPost> = {
  language: ['text', ({ verdict }) => verdict.language],
  sentiment: ['text', ({ verdict }) => verdict.sentiment],
  score: ['real', ({ verdict }) => verdict.confidence && scoreOf(verdict.confidence)],
  positive: ['real', ({ verdict }) => verdict.confidence?.positive],
  neutral: ['real', ({ verdict }) => verdict.confidence?.neutral],
  negative: ['real', ({ verdict }) => verdict.confidence?.negative],
  aspects: ['json', ({ verdict }) => (verdict.aspects.length > 0 ? JSON.stringify(verdict.aspects) : null)],
  scorer: ['text', ({ verdict }) => verdict.scorer],
  model: ['text', ({ verdict }) => verdict.model],
};
const OUTCOME: Columns<ScoredPost> = {
  ...VERDICT,
  reason: ['text', ({ verdict }) => verdict.reason],
  failed: ['boolean', ({ failed }) => failed ?? false],
  provisional: ['boolean', ({ provisional }) => provisional !== undefined],
};
const FIRST_RESULT: Columns<ScoredPost> = {
  ...OUTCOME,
  words: ['tsvector', ({ post }) => searchVector(textToMatch(post))],
};
const QUEUE: Columns<ScoredPost> = {
  ref: ['bigint', ({ post }) => post.ref],
  spend: ['spend', ({ provisional }) => provisional],
};
const WRITTEN = [...CARRIED_COLUMNS, 'declared_language', 'live', ...Object.keys(FIRST_RESULT)].join(', ');
const NOW = `date_trunc('milliseconds', now())`;

// Rows are looked up one by one rather than joined: the inbox swings between empty and huge, and a join
// planned from the wrong moment's statistics can turn quadratic. A row that is locked comes again in a later job.
const MOVE = `
  with batch as (select nextval('batches') as batch),
  taken as materialized (
    select result.*, waiting.*, old.ref as old_ref, old.ctid as old_row, old.import_id as old_import
    from ${batchTable('result', { ...QUEUE, ...FIRST_RESULT })},
      lateral (
        select ${CARRIED_COLUMNS.join(', ')}, import_id, language as declared_language, not bulk as live
        from inbox where ref = result.ref for update skip locked
      ) waiting
      left join lateral (select ref, ctid, import_id from posts where source = waiting.source and id = waiting.id limit 1) old on true
  ), removed as (
    delete from inbox where ref = any(array(select ref from taken))
  ), replaced as (
    delete from posts where ctid = any(array(select old_row from taken where old_row is not null))
    returning id, ${COUNTED_COLUMNS.join(', ')}
  ), unqueued as (
    delete from rescores where ${rescoresOfSql('replaced')} returning ref
  ), queued as (
    insert into rescores (created_at, spend, provisional, reason, source, id)
    select created_at, spend, true, 'provisional', source, id from taken
    -- The count is always true. It makes Postgres delete the old rows first.
    where provisional and (select count(*) from unqueued) >= 0
    -- A re-score request for the old text may arrive just now. A new ref makes it apply to the new text.
    on conflict (source, id) do update set provisional = true, ref = default, leased_until = null
  ), written as (
    insert into posts (ref, batch, scored_at, edited, import_id, ${WRITTEN})
    select coalesce(old_ref, ref), batch, ${NOW}, old_ref is not null,
      case when old_ref is null then import_id else old_import end, ${WRITTEN}
    from batch, taken
    -- The count is always true. It makes Postgres delete the old results first.
    where (select count(*) from replaced) >= 0
    returning id, ${COUNTED_COLUMNS.join(', ')}
  ), counted as (
    ${updateRollupsSql('select *, 1 as sign from written union all select *, -1 from replaced')}
  )
  select batch, (select count(*) from written) as saved from batch`;

/** An edit replaces the whole stored post, and with it any correction. */
async function moveFromInbox(db: Database, results: ScoredPost[]): Promise<number> {
  if (results.length === 0) return 0;
  const values = batchValues(results, { ...QUEUE, ...FIRST_RESULT });
  const move = batchStatement('move from inbox', MOVE, results.length);
  return lockedTransaction(db, { name: POSTS_LOCK, shared: true }, async (tx) => {
    const { batch, saved } = await queryRow<{ batch: number; saved: number }>(tx, move, values);
    if (saved > 0) await recordCommit(tx, batch, saved);
    return saved;
  });
}

const NEW_RESULT: Columns<ScoredPost> = { ...QUEUE, ...OUTCOME, text: ['text', ({ post }) => post.text] };

// A result for a text that has since been edited is dropped. An unscored verdict never replaces a score,
// unless that score was a provisional stand-in for this verdict of the built-in model.
const STILL_QUEUED = `
  select result.*, queued.*,
    result.score is not null or stored.positive is null or (stand_in and not result.failed) as accepted
  from ${batchTable('result', NEW_RESULT)},
    lateral (
      select source, id, reason = 'retry' as retry, reason = 'request' as requested,
        provisional and spend <> 'all' as stand_in
      from rescores where ref = result.ref limit 1
    ) queued,
    lateral (select text, positive from posts where source = queued.source and id = queued.id limit 1) stored
  where stored.text = result.text`;

const CORRECTED = 'p.uncorrected_sentiment is not null';
const SET_NEW_RESULT = [
  ...Object.keys(VERDICT).flatMap((name) =>
    name === 'sentiment' || name === 'score'
      ? [
          assignIf(`c.accepted and not ${CORRECTED}`, name, `c.${name}`),
          assignIf(`c.accepted and ${CORRECTED}`, `uncorrected_${name}`, `c.${name}`),
        ]
      : assignIf('c.accepted', name, `c.${name}`),
  ),
  assignIf('c.accepted', 'scored_at', NOW),
  assignIf('c.accepted and c.requested', 'rescored', 'true'),
  assignIf('c.accepted and c.retry and p.score is null', 'batch', `$${Object.keys(NEW_RESULT).length + 1}`),
  'reason = case when c.accepted or c.failed then c.reason end',
  'result_kept = not c.accepted',
  'failed = c.failed, provisional = c.provisional and (c.accepted or p.provisional)',
].join(', ');

function assignIf(condition: string, column: string, value: string): string {
  return `${column} = case when ${condition} then ${value} else p.${column} end`;
}

// A post whose new result is provisional too stays in the queue, for the next scorer.
const UNQUEUE = `
  with result as (select * from ${batchTable('result', QUEUE)}),
  done as (delete from rescores where ref = any(array(select ref from result where spend is null))),
  passed_on as (
    update rescores r set spend = (select spend from result where ref = r.ref), leased_until = null,
      reason = case reason when 'retry' then 'provisional' else reason end,
      provisional = (select provisional from posts where source = r.source and id = r.id)
    where ref = any(array(select ref from result where spend is not null))
  )
  select count(*) as streamed from posts where batch = $3`;

/**
 * Replaces stored results in place, beneath any correction. Only a retried post that had no result goes
 * on the stream.
 */
async function replaceResults(db: Database, results: ScoredPost[]): Promise<number> {
  if (results.length === 0) return 0;
  const values = batchValues(results, NEW_RESULT);
  return lockedTransaction(db, { name: POSTS_LOCK }, async (tx) => {
    const { batch } = await queryRow<{ batch: number }>(tx, `select nextval('batches') as batch`);
    const saved = await updatePosts(tx, {
      chosen: STILL_QUEUED,
      set: SET_NEW_RESULT,
      values: [...values, batch],
    });
    const { streamed } = await queryRow<{ streamed: number }>(tx, UNQUEUE, [
      ...batchValues(results, QUEUE),
      batch,
    ]);
    if (streamed > 0) await recordCommit(tx, batch, streamed);
    return saved;
  });
}
