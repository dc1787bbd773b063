import { SCORE_SCALE, unscored, type Confidence, type Verdict } from '@undertone/core';
import { isEmoji, isWord } from './tokens.js';

/** The verdict on a text that a model cannot score, or null if it can. Emoji alone are scored in any language. */
export function refusalOf(tokens: string[], language: string | null, isSupported: boolean): Verdict | null {
  const hasWords = tokens.some(isWord);
  if (hasWords ? isSupported : tokens.some(isEmoji)) return null;
  if (language === null) return unscored('builtin', null, "Couldn't detect language");
  const reason = hasWords ? `The built-in model doesn't support "${language}"` : 'No words or emoji to score';
  return unscored('builtin', language, reason);
}

export function verdictOf(model: string, language: string | null, exact: Confidence): Verdict {
  // Rounded down, so that the rest, which goes to neutral, is never below zero.
  const positive = Math.floor(exact.positive * SCORE_SCALE);
  const hasTwoLabels = exact.neutral === 0;
  const negative = hasTwoLabels ? SCORE_SCALE - positive : Math.floor(exact.negative * SCORE_SCALE);
  const neutral = SCORE_SCALE - positive - negative;
  return {
    language,
    sentiment:
      neutral >= Math.max(positive, negative) ? 'neutral' : positive > negative ? 'positive' : 'negative',
    confidence: {
      positive: positive / SCORE_SCALE,
      neutral: neutral / SCORE_SCALE,
      negative: negative / SCORE_SCALE,
    },
    aspects: [],
    reason: null,
    scorer: 'builtin',
    model,
  };
}
