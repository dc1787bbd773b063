import {
  connectAzure,
  DOCUMENT_LENGTH,
  RECORD_LENGTH,
  recordsOf,
  sentimentLanguage,
  verdictOf,
} from '@undertone/azure';
import { type AzureSettings, normalizeLanguage, repeat, startOf, unscored } from '@undertone/core';
import { detectLanguage } from '@undertone/model';
import {
  type Result,
  saveResults,
  type ServiceContext,
  type WaitingPost,
  whileAlone,
} from '@undertone/store';
import { builtinScorer } from '../builtin-scorer.js';
import type { Scorer } from '../scorer.js';
import { dropLapsedEarmarks } from './budget.js';
import { inBatches } from './in-batches.js';
import { Lane, type Outcome } from './lane.js';
import { joinPool, type Pool, TIMINGS, type Timings } from './pool.js';
import { forgetOldReplies } from './reply-cache.js';

export async function azureScorer(
  context: ServiceContext,
  azure: AzureSettings,
  timings: Timings = TIMINGS,
): Promise<Scorer> {
  const { db, log, settings } = context;
  const pool: Pool = { db, log, azure, timings };
  const client = await connectAzure(azure, { timeoutMs: timings.timeoutMs });
  await joinPool(pool);
  const detection = new Lane(pool, 'detection', client.detection);
  const sentiment = new Lane(pool, 'sentiment', client.sentiment);
  const builtin = builtinScorer(context);
  const save = inBatches<Result>((results) => saveResults(db, results));
  const scoreLocally = inBatches<WaitingPost>((posts) => builtin.score(posts));

  const tidying = repeat({ name: "Tidying Azure's replies", everyMs: 30_000, log }, () =>
    whileAlone(db, 'azure-tidying', async () => {
      await dropLapsedEarmarks(pool, db);
      if (settings.retentionDays !== undefined) await forgetOldReplies(pool, settings.retentionDays);
    }),
  );

  async function scorePost(post: WaitingPost): Promise<void> {
    const text = startOf(post.text.trim(), DOCUMENT_LENGTH);
    if (text === '') return leaveUnscored(post, post.language, 'There is no text to score');
    if (post.language !== null) return scoreIn(post.language, post, text);
    // Without a letter, there is no language to find.
    if (!/\p{L}/u.test(text)) return scoreIn(null, post, text);
    if (azure.detection === 'local') return scoreIn(detectLanguage(text).language, post, text);

    // One record's worth is plenty to tell a language by.
    const outcome = await detection.ask(post, { text: startOf(text, RECORD_LENGTH) }, recordsOf(text));
    if (outcome.kind !== 'reply') return doWithout(outcome, post, null);
    return scoreIn(outcome.reply.language, post, text);
  }

  async function scoreIn(tag: string | null, post: WaitingPost, text: string): Promise<void> {
    const language = normalizeLanguage(tag);
    if (tag === null || language === null) return leaveUnscored(post, null, "Couldn't detect language");
    const code = sentimentLanguage(tag, text);
    if (code === null) return leaveUnscored(post, language, unsupported(language));

    const outcome = await sentiment.ask(post, { text, language: code });
    if (outcome.kind !== 'reply') return doWithout(outcome, post, language);
    return save({ post, verdict: verdictOf(outcome.reply, text, language) });
  }

  async function doWithout(
    outcome: Exclude<Outcome<unknown>, { kind: 'reply' }>,
    post: WaitingPost,
    language: string | null,
  ): Promise<void> {
    if (outcome.kind === 'dropped') return;
    if (outcome.kind === 'spent') return scoreLocally({ ...post, language });
    if (outcome.kind === 'unsupported') return leaveUnscored(post, language, unsupported(language));
    return save({ post, verdict: unscored('azure', language, outcome.message), failed: true });
  }

  function leaveUnscored(post: WaitingPost, language: string | null, reason: string): Promise<void> {
    return save({ post, verdict: unscored('azure', language, reason) });
  }

  return {
    name: 'azure',
    // Jobs mostly wait. With many at hand, requests fill up and a slow one holds up little.
    jobSize: 100,
    concurrency: 10,
    async score(posts) {
      const ends = await Promise.allSettled(posts.map(scorePost));
      const failure = ends.find((end) => end.status === 'rejected');
      if (failure) throw failure.reason;
    },
    problem: () => sentiment.problem() ?? detection.problem() ?? tidying.problem(),
    async stop() {
      await Promise.all([detection.stop(), sentiment.stop(), tidying.stop()]);
    },
  };
}

function unsupported(language: string | null): string {
  return `Unsupported language: Azure does not score "${language}"`;
}
