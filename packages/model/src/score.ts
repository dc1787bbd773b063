import type { Confidence, Verdict } from '@undertone/core';
import { detectLanguage } from './detect.js';
import { emitFeatures, TRAINED_LANGUAGES } from './features.js';
import { lazy, readBytes, readLines } from './files.js';
import { plainText } from './plain-text.js';
import { read, type Reading } from './reading.js';
import { isWord } from './tokens.js';
import { refusalOf, verdictOf } from './verdict.js';
import { WeightedSum } from './weights.js';
import { emojiList, wordListOf } from './word-lists.js';

const weights = lazy(() => new Int16Array(readBytes('sentiment.bin')));
const version = lazy(() => readLines('version.txt').join());

/** The fast model. Scores a text in the given (normalised) language, or with null in the language that it detects. */
export function scoreText(written: string, declared: string | null): Verdict {
  const text = plainText(written);
  const language = declared ?? detectLanguage(text).language;
  const wordList = wordListOf(language);
  const reading = read(text, language, wordList ?? emojiList());

  const refusal = refusalOf(reading.tokens, language, wordList !== undefined);
  if (refusal) return refusal;
  const isTrained = TRAINED_LANGUAGES.includes(language ?? '') && reading.tokens.some(isWord);
  return verdictOf(version(), language, predict(reading, isTrained ? language : null));
}

function predict(reading: Reading, trainedLanguage: string | null): Confidence {
  const sum = new WeightedSum(weights());
  emitFeatures(reading, trainedLanguage, sum);
  return sum.confidence();
}
