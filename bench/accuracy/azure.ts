import {
  AzureError,
  connectAzure,
  DOCUMENT_LENGTH,
  DOCUMENTS_PER_REQUEST,
  recordsOf,
  sentimentLanguage,
  type AzureDocument,
} from '@undertone/azure';
import { sleep, startOf, storable, type AzureSettings } from '@undertone/core';
import { detectLanguage } from '@undertone/model';
import type { LabelledPost } from './labelled-file.js';
import type { Guess } from './metrics.js';
import { guessByConfidence } from './scorers.js';

export type AzureScorer = (posts: LabelledPost[]) => Promise<Guess[]>;

const MOST_TRIES = 3;
const USUAL_PAUSE_MS = 60_000;

/** Says what Azure will bill for `all` the posts of the run. Null, with nothing sent, if that is over the cap. */
export function prepareAzure(
  settings: AzureSettings,
  all: LabelledPost[],
  say: (line: string) => void,
): AzureScorer | null {
  const records = all.reduce((sum, post) => sum + recordsOf(documentOf(post)?.text ?? ''), 0);
  if (records > (settings.monthlyRecords ?? Infinity)) {
    say(
      `Azure is left out: these posts are ${records} text records, and AZURE_MONTHLY_RECORDS is ` +
        `${settings.monthlyRecords}. Give fewer posts, or raise it.`,
    );
    return null;
  }
  say(`Azure will bill up to ${records} text records, which a running Undertone does not count as its own.`);

  const client = connectAzure(settings);
  let nextRequestAt = 0;

  async function ask(documents: AzureDocument[], tries = 1): Promise<Guess[]> {
    await sleep(Math.max(0, nextRequestAt - performance.now()));
    try {
      const answers = await client.sentiment(documents);
      nextRequestAt = performance.now() + 60_000 / settings.requestsPerMinute;
      return answers.map((answer) =>
        answer.kind === 'reply' ? guessByConfidence(answer.reply.confidence) : null,
      );
    } catch (error) {
      if (error instanceof AzureError && error.kind === 'rerouted') return ask(documents, tries);
      // Of the other failures, only a throttled request is sure not to have been billed.
      if (!(error instanceof AzureError) || error.kind !== 'throttled' || tries === MOST_TRIES) throw error;
      nextRequestAt = performance.now() + (error.retryAfterMs ?? USUAL_PAUSE_MS);
      return ask(documents, tries + 1);
    }
  }

  return async (posts) => {
    const documents = posts.map(documentOf);
    const waiting = documents.filter((document) => document !== null);
    const guesses: Guess[] = [];
    while (waiting.length > 0)
      guesses.push(...(await ask(waiting.splice(0, DOCUMENTS_PER_REQUEST.sentiment))));
    return documents.map((document) => document && (guesses.shift() ?? null));
  };
}

/** A missing language is detected locally, which is free. */
function documentOf({ text, language }: LabelledPost): AzureDocument | null {
  const code = sentimentLanguage(language ?? detectLanguage(text).language ?? 'en', text);
  if (code === null || text.trim() === '') return null;
  return { text: startOf(storable(text), DOCUMENT_LENGTH), language: code };
}
