// Scores posts with Azure AI Language. The files, in the order that a post meets them:
//
//   index.ts             Turns a post into a document for detection, if needed, and then one for sentiment.
//   batcher.ts           Gathers the documents of all jobs, and sends a request at each slot that it gets.
//   requests.ts          Clears a request with circuit-breaker.ts, rate-limiter.ts, budget.ts and
//                        reply-cache.ts, and tells them what came of it. All workers share their state in Postgres.
//   fault-isolation.ts   Decides whether a document that got no answer is sent again or has failed.
import {
  connectAzure,
  DOCUMENT_LENGTH,
  DOCUMENTS_PER_REQUEST,
  RECORD_LENGTH,
  recordsOf,
  sentimentLanguage,
  verdictOf,
} from '@undertone/azure';
import { type AzureSettings, normalizeLanguage, repeat, startOf, unscored } from '@undertone/core';
import { detectLanguage } from '@undertone/model';
import { type ServiceContext, type WaitingPost, whileAlone } from '@undertone/store';
import type { Outcome, Scorer } from '../scorer.js';
import { Batcher } from './batcher.js';
import { dropLapsedReservations } from './budget.js';
import { probeAtOnce } from './circuit-breaker.js';
import { type AzureContext, TIMINGS, type Timings } from './context.js';
import type { DocumentOutcome } from './pending-document.js';
import { shortenWaits } from './rate-limiter.js';
import { forgetOldReplies } from './reply-cache.js';

export async function startAzureScorer(
  { db, log, settings }: ServiceContext,
  azure: AzureSettings,
  timings: Timings = TIMINGS,
): Promise<Scorer> {
  const context: AzureContext = { db, log, azure, timings };
  const client = connectAzure(azure, { timeoutMs: timings.timeoutMs });
  // The status shows the settings of the worker that started last.
  await db.query(
    'update azure_resource set requests_per_minute = $1, monthly_records = $2, builtin_when_spent = $3',
    [azure.requestsPerMinute, azure.monthlyRecords, azure.onQuotaSpent === 'builtin'],
  );
  await shortenWaits(context);
  await probeAtOnce(context);
  const detection = new Batcher(context, 'detection', client.detection);
  const sentiment = new Batcher(context, 'sentiment', client.sentiment);

  const tidying = repeat({ name: "Tidying Azure's replies", everyMs: 30_000, log }, () =>
    whileAlone(db, 'azure-tidying', async () => {
      await dropLapsedReservations(context, db);
      if (settings.retentionDays !== undefined) await forgetOldReplies(context, settings.retentionDays);
    }),
  );

  async function score(post: WaitingPost, signal: AbortSignal): Promise<Outcome> {
    const text = startOf(post.text.trim(), DOCUMENT_LENGTH);
    if (text === '') return leaveUnscored(post.language, 'There is no text to score');

    let tag = post.language;
    // Without a letter, there is no language to find.
    if (tag === null && /\p{L}/u.test(text)) {
      if (azure.detection === 'local') tag = detectLanguage(text).language;
      else {
        // One record's worth is plenty to tell a language by.
        const detected = await detection.add(
          post,
          signal,
          { text: startOf(text, RECORD_LENGTH) },
          recordsOf(text),
        );
        if (detected.kind !== 'reply') return withoutReply(detected, null);
        tag = detected.reply.language;
      }
    }
    const language = normalizeLanguage(tag);
    if (tag === null || language === null) return leaveUnscored(null, "Couldn't detect language");
    const code = sentimentLanguage(tag, text);
    if (code === null) return unsupported(language);

    const scored = await sentiment.add(post, signal, { text, language: code });
    if (scored.kind !== 'reply') return withoutReply(scored, language);
    return { kind: 'verdict', verdict: verdictOf(scored.reply, text, language) };
  }

  return {
    name: 'azure',
    // Jobs mostly wait. With many at hand, requests fill up and a slow one holds up little.
    capacity: () => ({ jobSize: 100, concurrency: 10, slowJobs: true }),
    postsPerSecond: () => (azure.requestsPerMinute * DOCUMENTS_PER_REQUEST.sentiment) / 60,
    score,
    problem: () => sentiment.problem() ?? detection.problem() ?? tidying.problem(),
    async stop() {
      await Promise.all([detection.stop(), sentiment.stop(), tidying.stop()]);
    },
  };
}

function withoutReply(
  outcome: Exclude<DocumentOutcome, { kind: 'reply' }>,
  language: string | null,
): Outcome {
  if (outcome.kind === 'skipped') return outcome;
  if (outcome.kind === 'unaffordable') return { kind: 'declined', language };
  if (outcome.kind === 'unsupported') return unsupported(language);
  return { kind: 'failed', verdict: unscored('azure', language, outcome.message) };
}

function unsupported(language: string | null): Outcome {
  return leaveUnscored(language, `Unsupported language: Azure does not score "${language}"`);
}

function leaveUnscored(language: string | null, reason: string): Outcome {
  return { kind: 'verdict', verdict: unscored('azure', language, reason) };
}
