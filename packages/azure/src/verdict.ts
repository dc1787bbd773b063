import { storable, type Verdict } from '@undertone/core';
import type { SentimentReply, Span } from './replies.js';

/** Joins a reply with the text that it was given for. */
export function verdictOf(reply: SentimentReply, text: string, language: string | null): Verdict {
  const words = (span: Span): string => storable(text.slice(...span));
  const aspects = reply.opinions.map(({ target, sentiment, assessments }) => ({
    target: words(target),
    sentiment,
    // For "not good", Azure gives "good" and a flag. Alone, that word would say the opposite.
    assessments: assessments.map(({ at, negated }) => (negated ? `not ${words(at)}` : words(at))),
  }));
  const { sentiment, confidence, model } = reply;
  return { language, sentiment, confidence, aspects, reason: null, scorer: 'azure', model };
}
