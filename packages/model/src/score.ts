import { SCORE_SCALE, unscored, type Confidence, type Verdict } from '@undertone/core';
import { detectLanguage } from './detect.js';
import { emitFeatures, TRAINED_LANGUAGES } from './features.js';
import { lazy, readBytes, readLines } from './files.js';
import { read, type Reading } from './reading.js';
import { isEmoji, isWord } from './tokens.js';
import { WeightedSum } from './weights.js';
import { WordList, type Kind } from './word-list.js';

export const SUPPORTED_LANGUAGES = [...TRAINED_LANGUAGES, 'es', 'fr', 'it', 'pt', 'nl', 'zh', 'ja'];

const weights = lazy(() => new Int16Array(readBytes('sentiment.bin')));
const version = lazy(() => readLines('version.txt').join());
const emojiList = lazyWordList('emoji');
const wordLists = new Map(SUPPORTED_LANGUAGES.map((language) => [language, lazyWordList(language)]));

/** Scores a text in the given (normalised) language, or with null in the language that it detects. */
export function scoreText(text: string, declared: string | null): Verdict {
  const language = declared ?? detectLanguage(text).language;
  const wordList = wordLists.get(language ?? '');
  const reading = read(text, language, (wordList ?? emojiList)());

  if (reading.tokens.some(isWord)) {
    if (language === null) return unscored('builtin', null, "Couldn't detect language");
    if (!wordList) return unscored('builtin', language, `The built-in model doesn't support "${language}"`);
    return verdictOf(language, predict(reading, TRAINED_LANGUAGES.includes(language) ? language : null));
  }
  if (reading.tokens.some(isEmoji)) return verdictOf(language, predict(reading, null));
  return unscored('builtin', language, language ? 'No words or emoji to score' : "Couldn't detect language");
}

function predict(reading: Reading, trainedLanguage: string | null): Confidence {
  const sum = new WeightedSum(weights());
  emitFeatures(reading, trainedLanguage, sum);
  return sum.confidence();
}

function verdictOf(language: string | null, exact: Confidence): Verdict {
  // Rounded down, so that the rest, which goes to neutral, is never below zero.
  const positive = Math.floor(exact.positive * SCORE_SCALE);
  const negative = Math.floor(exact.negative * SCORE_SCALE);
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
    model: version(),
  };
}

function lazyWordList(name: string): () => WordList {
  return lazy(
    () => new WordList(readLines(`words/${name}.tsv`).map((line) => line.split('\t') as [string, Kind])),
  );
}
