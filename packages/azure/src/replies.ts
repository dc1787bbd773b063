import { type Aspect, type Confidence, type Sentiment, storable } from '@undertone/core';
import { z } from 'zod';
import { AzureError, emptyReplyError, errorSchema } from './errors.js';

/** What became of one document. */
export type Answer<Reply> =
  | { kind: 'reply'; reply: Reply }
  | { kind: 'unsupported' | 'invalid' | 'unavailable' | 'missing'; message: string };

/** Whether Azure said nothing about the text itself, so that another try may go better. */
export function isUnanswered({ kind }: Answer<unknown>): boolean {
  return kind === 'missing' || kind === 'unavailable';
}

export function mayBeBilled({ kind }: Answer<unknown>): boolean {
  return kind === 'reply' || kind === 'missing';
}

/** What became of a request: an answer for each document, or one error for all. */
export type AzureResponse = Answer<unknown>[] | AzureError;

/** Why the request failed as a whole, if it did. A reply that answers no document counts as an outage. */
export function errorInResponse(response: AzureResponse): AzureError | undefined {
  if (response instanceof AzureError) return response;
  const [first] = response;
  return first && 'message' in first && response.every(isUnanswered)
    ? emptyReplyError(first.message)
    : undefined;
}

export type Span = [start: number, end: number];

/** A reply holds positions in the text but none of its words, so it may be kept after the post is deleted. */
export interface SentimentReply {
  sentiment: Exclude<Sentiment, 'unscored'>;
  confidence: Confidence;
  opinions: { target: Span; sentiment: Aspect['sentiment']; assessments: { at: Span; negated: boolean }[] }[];
  model: string | null;
}

export interface DetectionReply {
  /** Azure's own code, such as `zh_cht`; null where it could not tell. */
  language: string | null;
}

/** Null for a document that cannot be understood. */
export type DocumentReader<Reply> = (document: unknown, text: string, model: string | null) => Reply | null;

const bodySchema = z.object({
  documents: z.array(z.looseObject({ id: z.string() })),
  errors: z.array(z.object({ id: z.string(), error: errorSchema })).catch([]),
  modelVersion: z.string().transform(storable).nullable().catch(null),
});

/** One answer for each document sent, in their order; null if the body is not a reply at all. */
export function readAnswers<Reply>(
  body: unknown,
  sent: { id: string; text: string }[],
  read: DocumentReader<Reply>,
): Answer<Reply>[] | null {
  const { data } = bodySchema.safeParse(body);
  if (data === undefined) return null;
  const documents = new Map(data.documents.map((document) => [document.id, document]));
  const errors = new Map(data.errors.map(({ id, error }) => [id, error]));

  return sent.map(({ id, text }) => {
    const reply = read(documents.get(id), text, data.modelVersion);
    if (reply !== null) return { kind: 'reply', reply };
    const error = errors.get(id);
    if (error === undefined) return { kind: 'missing', message: "Azure's reply had no result for it" };
    const message = `Azure refused it (${error.code}: ${error.message})`;
    if (error.code === 'UnsupportedLanguageCode') return { kind: 'unsupported', message };
    return { kind: /^(Internal|ServiceUnavailable)/.test(error.code) ? 'unavailable' : 'invalid', message };
  });
}

const detectionSchema = z.object({
  detectedLanguage: z.object({ iso6391Name: z.string().transform(storable) }),
});

export function readDetection(document: unknown): DetectionReply | null {
  const code = detectionSchema.safeParse(document).data?.detectedLanguage.iso6391Name;
  if (code === undefined) return null;
  return { language: code === '(Unknown)' ? null : code };
}

const share = z.number().min(0).max(1);
const phrase = z.object({ text: z.string().min(1), offset: z.number().int().min(0).catch(0) });
const target = phrase.extend({
  sentiment: z.enum(['positive', 'mixed', 'negative']),
  relations: z.array(z.object({ ref: z.string() })).catch([]),
});
const sentence = z.object({
  targets: z.array(target).catch([]),
  assessments: z.array(phrase.extend({ isNegated: z.boolean().catch(false) })).catch([]),
});
// Opinions are an extra: a fault in them does not cost the score.
const sentimentSchema = z.object({
  sentiment: z.enum(['positive', 'neutral', 'negative', 'mixed']),
  confidenceScores: z.object({ positive: share, neutral: share, negative: share }),
  sentences: z.array(sentence).catch([]),
});

export function readSentiment(document: unknown, text: string, model: string | null): SentimentReply | null {
  const { data } = sentimentSchema.safeParse(document);
  if (data === undefined) return null;

  const opinions = data.sentences
    .flatMap(({ targets }) => targets)
    .flatMap(({ sentiment, relations, ...words }) => {
      const assessments = relations.flatMap(({ ref }) => {
        const [, inSentence, place] = /\/sentences\/(\d+)\/assessments\/(\d+)$/.exec(ref) ?? [];
        const assessment = data.sentences[Number(inSentence)]?.assessments[Number(place)];
        const at = assessment && locate(assessment, text);
        return at ? [{ at, negated: assessment.isNegated }] : [];
      });
      const target = locate(words, text);
      return target ? [{ target, sentiment, assessments }] : [];
    });
  return { sentiment: data.sentiment, confidence: data.confidenceScores, opinions, model };
}

function locate(words: z.output<typeof phrase>, text: string): Span | null {
  const start = text.startsWith(words.text, words.offset) ? words.offset : text.indexOf(words.text);
  return start < 0 ? null : [start, start + words.text.length];
}
