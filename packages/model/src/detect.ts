import { lazy, readBytes, readLines } from './files.js';
import { DETECTED_LANGUAGES, LanguageTable, piecesOf } from './language-table.js';
import { VALENCES } from './word-list.js';
import { wordListOf } from './word-lists.js';

export interface Detection {
  language: string | null;
  /** Sure enough to overrule the language that a post declares. */
  reliable: boolean;
}

const UNKNOWN: Detection = { language: null, reliable: false };

// Head starts for common languages. One typical piece scores about 150, so they only decide short posts.
const COMMON_LANGUAGES = { de: 60, es: 60, fr: 60, it: 60, nl: 60, pt: 60 };
const NO_HEAD_START = headStartOf({});
const LATIN_HEAD_START = headStartOf({ ...COMMON_LANGUAGES, en: 110 });
const ENGLISH_HEAD_START = headStartOf({ ...COMMON_LANGUAGES, en: 260 });
const RELIABLE = { pieces: 6, lead: 350, ratio: 1.3 };

const MOST_CHARACTERS = 2000;
const MOST_WORDS = 60;
const NOT_PROSE = /https?(?::[!-~]*|\b)|(?:www|pic\.twitter)\.[!-~]+|@\w[\w.@-]*|[:;=]-?[dp]\b|\bRT\b/gi;
const HASHTAG = /#[\p{L}\p{M}\p{N}_]+/gu;
// Latin words are split from any other script, which may follow with no space.
const WORD = /\p{sc=Latin}+(?:'\p{sc=Latin}+)*|(?:(?!\p{sc=Latin})\p{L}\p{M}*)+/gu;
const LATIN = /^\p{sc=Latin}/u;
const SYLLABLE = /\p{sc=Han}|\p{sc=Hangul}/u;
const STRETCHED = /([a-z])\1{2,}/gi;
const CAPITALISED = /^[A-Z][A-Za-z]*$/;
const BURMESE = /\p{sc=Myanmar}{3}/u;
const KANA = /\p{sc=Hiragana}|\p{sc=Katakana}{2}/u;

const NOT_ASCII = /[^\t-~‘’“”…]/;
const ENGLISH_GLUE =
  /\b(?:the|and|with|you|your|this|that|from|they|what|just|not|about|out|when|going|his|she|our|to|of|for|my|it)\b/g;
const GLUE = { kinds: 3, mostCharactersEach: 45 };

// Written alike in every language.
const JARGON = new Set('ui ux dx api sdk cli gui ide vpn sql css html url ssl dns cpu gpu llm'.split(' '));
const MOST_WORDS_OF_A_REMARK = 4;
// Weaker entries come from machine translations, which left many words in English.
const FIRM_OPINION = 2;

const table = lazy(() => new LanguageTable(readBytes('languages.bin')));
const englishWords = lazy(() => new Set(readLines('english-words.txt')));
const productNames = lazy(() => new Set(readLines('names.txt')));

/**
 * The language of a text's prose. Links and mentions never count, and hashtags only if there is nothing else.
 */
export function detectLanguage(text: string): Detection {
  const start = text.slice(0, MOST_CHARACTERS).replace(NOT_PROSE, ' ');
  if (isPlainEnglish(start)) return { language: 'en', reliable: true };
  const plain = start.normalize('NFKC').replaceAll('’', "'").replace(STRETCHED, '$1');
  const prose = plain.replace(HASHTAG, ' ').match(WORD);
  if (prose) return detectInWords(prose);

  const tags = plain.replace(/(\p{Ll})(?=\p{Lu})/gu, '$1 ').match(WORD);
  return tags ? { ...detectInWords(tags), reliable: false } : UNKNOWN;
}

/** Most English posts are recognized by their small words, and skip the table. Only lower case counts. */
function isPlainEnglish(text: string): boolean {
  if (NOT_ASCII.test(text)) return false;
  const glue = text.match(ENGLISH_GLUE) ?? [];
  return glue.length * GLUE.mostCharactersEach >= text.length && new Set(glue).size >= GLUE.kinds;
}

function detectInWords(words: string[]): Detection {
  const latin: string[] = [];
  const other: string[] = [];
  for (const word of words.slice(0, MOST_WORDS)) {
    if (!LATIN.test(word)) {
      // A lone letter is mostly part of a face or a unit: ¯\_(ツ)_/¯, 5 μs.
      if (word.length > 1 || SYLLABLE.test(word)) other.push(word);
    } else if (!productNames().has(word.toLowerCase()) && !JARGON.has(word.toLowerCase())) latin.push(word);
  }
  if (other.length === 0) return words.some((word) => LATIN.test(word)) ? detectInLatin(latin) : UNKNOWN;

  // Posts in other scripts borrow Latin words far more often than the reverse.
  const [latinBytes, otherBytes] = [Buffer.byteLength(latin.join('')), Buffer.byteLength(other.join(''))];
  const isEnglishSentence = latin.filter((word) => englishWords().has(word)).length >= 3;
  if (latinBytes >= otherBytes * (isEnglishSentence ? 1 : 2))
    return { ...detectInLatin(latin), reliable: false };
  const { language, reliable } = detectInOtherScript(other);
  return { language, reliable: reliable && otherBytes > latinBytes };
}

function detectInOtherScript(words: string[]): Detection {
  const letters = words.join(' ');
  if (KANA.test(letters)) return { language: 'ja', reliable: letters.length >= RELIABLE.pieces };
  // The table lacks Burmese.
  if (BURMESE.test(letters)) return { language: 'my', reliable: false };
  return leaderOf(words, NO_HEAD_START) ?? UNKNOWN;
}

function detectInLatin(words: string[]): Detection {
  const leader = leaderOf(words, LATIN_HEAD_START);
  if (leader?.language === 'en') return leader;
  if (isEnglishRemark(words)) return { language: 'en', reliable: false };
  if (!looksEnglish(words)) return leader ?? UNKNOWN;
  return leaderOf(words, ENGLISH_HEAD_START) ?? { language: 'en', reliable: false };
}

/** Whether all words are common English words or capitalised, as names are: "Grafana still down". */
function looksEnglish(words: string[]): boolean {
  const isKnown = (word: string): boolean => englishWords().has(word.toLowerCase());
  return (
    words.every((word) => isKnown(word) || CAPITALISED.test(word)) &&
    (words.length === 0 || words.some(isKnown))
  );
}

/** A plainly English word of opinion, beside at most one unknown word, which may be a name: "quillo sucks". */
function isEnglishRemark(written: string[]): boolean {
  const words = written.map((word) => word.toLowerCase());
  const unknown = words.filter((word) => !englishWords().has(word));
  if (words.length > MOST_WORDS_OF_A_REMARK || unknown.length > 1 || NOT_ASCII.test(unknown.join()))
    return false;
  // "horrible" is French and Spanish too.
  const isForeign = (word: string): boolean =>
    Object.keys(COMMON_LANGUAGES).some((language) => opinionIn(language, word) >= FIRM_OPINION);
  return words.some((word) => word.length > 3 && opinionIn('en', word) >= FIRM_OPINION && !isForeign(word));
}

function opinionIn(language: string, word: string): number {
  return Math.abs(VALENCES[wordListOf(language)?.kindOf(word) ?? '0']);
}

/** Null when the table knows nothing of the words. */
function leaderOf(words: string[], headStart: number[]): Detection | null {
  const pieces = piecesOf(words.join(' ').toLowerCase());
  const points = table().tally(pieces);
  if (points.every((own) => own === 0)) return null;
  const totals = points.map((own, index) => own + headStart[index]!);
  const leader = totals.indexOf(Math.max(...totals));

  const own = points[leader]!;
  const rival = Math.max(...points.with(leader, 0));
  const reliable =
    pieces.size >= RELIABLE.pieces && own >= rival + RELIABLE.lead && own >= rival * RELIABLE.ratio;
  return { language: DETECTED_LANGUAGES[leader] ?? null, reliable };
}

function headStartOf(points: Record<string, number>): number[] {
  return DETECTED_LANGUAGES.map((language) => points[language] ?? 0);
}
