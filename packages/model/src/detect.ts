import { lazy, readBytes, readLines } from './files.js';
import { DETECTED_LANGUAGES, LanguageTable, piecesOf } from './language-table.js';

export interface Detection {
  language: string | null;
  /** Sure enough to overrule the language that a post declares. */
  reliable: boolean;
}

const UNKNOWN: Detection = { language: null, reliable: false };

// One telling piece of a word is worth about 150 points, so these decide only the shortest posts.
const HEAD_START: Record<string, number> = { en: 110, de: 60, es: 60, fr: 60, it: 60, nl: 60, pt: 60 };
const ALL_ENGLISH_WORDS = 150;
const RELIABLE = { pieces: 6, lead: 350, ratio: 1.3 };

const MOST_CHARACTERS = 2000;
const MOST_WORDS = 60;
const NOT_PROSE = /https?(?::[!-~]*|\b)|(?:www|pic\.twitter)\.[!-~]+|@\w[\w.@-]*|[:;=]-?[dp]\b|\bRT\b/gi;
const HASHTAG = /#[\p{L}\p{M}\p{N}_]+/gu;
// Latin words are split from any other script, which may follow with no space.
const WORD = /\p{sc=Latin}+(?:'\p{sc=Latin}+)*|(?:(?!\p{sc=Latin})\p{L}\p{M}*)+/gu;
const LATIN = /^\p{sc=Latin}/u;
const KANA = /\p{sc=Hiragana}|\p{sc=Katakana}{2}/u;

const table = lazy(() => new LanguageTable(readBytes('languages.bin')));
const englishWords = lazy(() => new Set(readLines('english-words.txt')));
const productNames = lazy(() => new Set(readLines('names.txt')));

/** The language of a text, by its prose: links and mentions never count, and hashtags only if they are all. */
export function detectLanguage(text: string): Detection {
  const start = text.slice(0, MOST_CHARACTERS).replace(NOT_PROSE, ' ');
  const plain = start.normalize('NFKC').replaceAll('’', "'");
  const prose = plain.replace(HASHTAG, ' ').match(WORD);
  if (prose) return detectInWords(prose);

  const tags = plain.replace(/(\p{Ll})(?=\p{Lu})/gu, '$1 ').match(WORD);
  return tags ? { ...detectInWords(tags), reliable: false } : UNKNOWN;
}

function detectInWords(all: string[]): Detection {
  const words = all.filter((word) => !productNames().has(word.toLowerCase())).slice(0, MOST_WORDS);
  const latin = words.filter((word) => LATIN.test(word));
  // Lone letters of other scripts are mostly faces and symbols: ¯\_(ツ)_/¯, 5 μs.
  const other = words.filter((word) => !LATIN.test(word) && (word.length > 1 || latin.length === 0));

  // Posts in other scripts borrow Latin words far more often than the reverse.
  const [latinBytes, otherBytes] = [Buffer.byteLength(latin.join('')), Buffer.byteLength(other.join(''))];
  if (otherBytes * 2 > latinBytes) {
    const found = detectInOtherScript(other);
    return { ...found, reliable: found.reliable && otherBytes > latinBytes };
  }
  return detectInLatin(latin);
}

function detectInOtherScript(words: string[]): Detection {
  const letters = words.join(' ');
  if (KANA.test(letters)) return { language: 'ja', reliable: letters.length >= RELIABLE.pieces };
  return leaderOf(words, () => 0);
}

function detectInLatin(words: string[]): Detection {
  const englishBonus = looksEnglish(words) ? ALL_ENGLISH_WORDS : 0;
  return leaderOf(words, (language) => (HEAD_START[language] ?? 0) + (language === 'en' ? englishBonus : 0));
}

/** Common English words, but for capitalised ones, which may be names: "Grafana still down". */
function looksEnglish(words: string[]): boolean {
  const unknown = words.filter((word) => !englishWords().has(word.toLowerCase()));
  return unknown.length < words.length && unknown.every((word) => /^[A-Z][A-Za-z]*$/.test(word));
}

function leaderOf(words: string[], headStart: (language: string) => number): Detection {
  const pieces = piecesOf(words.map((word) => word.toLowerCase()));
  const points = table().tally(pieces);
  const totals = DETECTED_LANGUAGES.map((language, index) => points[index]! + headStart(language));
  const leader = totals.indexOf(Math.max(...totals));
  if (totals[leader] === 0) return UNKNOWN;

  const own = points[leader]!;
  const rival = Math.max(...points.with(leader, 0));
  const reliable =
    pieces.size >= RELIABLE.pieces && own >= rival + RELIABLE.lead && own >= rival * RELIABLE.ratio;
  return { language: DETECTED_LANGUAGES[leader] ?? null, reliable };
}
