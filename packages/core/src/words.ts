import { foldWord, normalizeText } from './fold.js';

/** For a character class: the scripts written without spaces, and Korean, whose particles cling to their word. */
export const UNSPACED_SCRIPTS =
  '\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}ー\\p{sc=Hangul}\\p{sc=Thai}\\p{sc=Lao}\\p{sc=Khmer}\\p{sc=Myanmar}';

/** Called for each word, with its place. An emoji, or a character of a script without spaces, is not `spaced`. */
type WordVisitor = (folded: string, start: number, end: number, spaced: boolean) => void;

const LETTER = 1;
const MARK = 2;
const CHARACTER = 3;
const HALF_FLAG = 4;
const OTHER = 5;
const KINDS: [RegExp, number][] = [
  [/\p{M}/u, MARK],
  [new RegExp(`[${UNSPACED_SCRIPTS}]`, 'u'), CHARACTER],
  [/[\p{L}\p{N}_]/u, LETTER],
  [/\p{Extended_Pictographic}/u, CHARACTER],
  [/\p{Regional_Indicator}/u, HALF_FLAG],
];
// A cache of each character's kind. A lookup is several times faster than testing such large classes.
const kinds = new Uint8Array(0x110000);

function kindOf(code: number): number {
  return kinds[code] || learnKind(code);
}

function learnKind(code: number): number {
  const character = String.fromCodePoint(code);
  return (kinds[code] = KINDS.find(([pattern]) => pattern.test(character))?.[1] ?? OTHER);
}

/**
 * Visits the words of a normalized text. Each emoji counts as a word, and so does each character of a script
 * without spaces. A real word in such a script is then found as a phrase, with no dictionary.
 */
export function forEachWord(text: string, visit: WordVisitor): void {
  for (let at = 0; at < text.length;) {
    let start = at;
    let code = codeAt(text, at);
    const kind = kindOf(code);
    at += code > 0xffff ? 2 : 1;
    if (kind === OTHER || kind === MARK) continue;
    // Most words are in lower-case ASCII already, and checking here is cheaper than folding them.
    let plain = isPlain(code);
    while (at < text.length) {
      code = codeAt(text, at);
      if (code === 0x20) break;
      if (kind !== LETTER || !isPlain(code)) {
        const next = kindOf(code);
        const goesOn = next === kind && (kind === LETTER || (kind === HALF_FLAG && at === start + 2));
        if (!goesOn && next !== MARK) break;
        plain = false;
      }
      at += code > 0xffff ? 2 : 1;
    }
    if (plain || kind !== LETTER) {
      visit(text.slice(start, at), start, at, kind === LETTER);
      continue;
    }
    let end = at;
    // Underscores around a word are emphasis, except in a handle.
    if (start === 0 || text[start - 1] !== '@') {
      while (start < end && text[start] === '_') start++;
      while (start < end && text[end - 1] === '_') end--;
    }
    if (start < end) visit(foldWord(text.slice(start, end)), start, end, true);
  }
}

/** The words of a text in order, each in the one spelling that topics and search compare. */
export function wordsOf(text: string): string[] {
  const words: string[] = [];
  forEachWord(normalizeText(text), (word) => words.push(word));
  return words;
}

function codeAt(text: string, at: number): number {
  const unit = text.charCodeAt(at);
  return unit < 0xd800 ? unit : text.codePointAt(at)!;
}

function isPlain(code: number): boolean {
  return code >= 0x61 && code <= 0x7a;
}
