import { wordsOf } from '@undertone/core';
import { stopListsOf } from './stop-words.js';
import { UNSPACED_RUN, unspacedSplitter } from './unspaced.js';

export type Side = 'negative' | 'positive';

export interface Word {
  id: number;
  spelling: string;
  stopLists: number[] | undefined;
}

/** A text and its copies. Null stands where no phrase may cross: at punctuation, links and mentions. */
export interface Text {
  side: Side;
  words: (Word | null)[];
  copies: number;
}

const CHARACTERS_READ = 1_500_000;
const LONGEST_READ = 4096;
const LONGEST_WORD = 40;

const NOT_WORDS = new RegExp(
  [
    String.raw`\b(?:https?://|www\.)[!-~]+`,
    // Networks show links without their scheme.
    String.raw`\b[\w-]{1,63}(?:\.[\w-]{1,63}){0,3}\.(?:(?:com|org|net|io)\b|[a-z]{2,6}(?=/))(?:/[!-~]*)?`,
    String.raw`(?:\brt |\b[\w.+-]{1,64})?@\w+(?:[.@-]\w+)*`,
    '&(?:amp|lt|gt|quot);',
  ].join('|'),
  'g',
);
const MAY_HOLD_NOT_WORDS = /[@&/]|\.[a-z]/;
const NOT_ASCII = /[^\t-~]/;
// "can't", "wi-fi" and "8.1" are one word each.
const ASCII_TOKEN = /\w+(?:-\w+|(?<=n)'t\b|(?<=\d)[.,:]\d\w*)*|[^ \t]/g;
const TOKEN =
  /[\p{L}\p{N}_][\p{L}\p{N}\p{M}_]*(?:(?:-(?=\w)|(?<=n)'(?=t\b)|(?<=\d)[.,:](?=\d))[\p{L}\p{N}\p{M}_]+)*|[^ \t]/gu;

/** Splits texts into words. Texts that differ only in case, punctuation, links and mentions are copies. */
export function readTexts(sides: Record<Side, string[]>): { texts: Text[]; vocabulary: Word[] } {
  const length = readingLength([...sides.negative, ...sides.positive]);
  const { read, vocabulary } = wordReader();
  const seen = { negative: new Map<number, Text>(), positive: new Map<number, Text>() };

  // The sides take turns, so that both get a part of the segmenter's budget.
  for (let index = 0; index < Math.max(sides.negative.length, sides.positive.length); index++) {
    for (const side of ['negative', 'positive'] as const) {
      const text = sides[side][index];
      if (text === undefined) continue;
      const words = read(text.slice(0, length));
      // The cut may have gone through the last word.
      if (text.length > length) words.splice(-2);
      const key = fingerprint(words);
      const original = seen[side].get(key);
      if (original) original.copies++;
      else seen[side].set(key, { side, words, copies: 1 });
    }
  }
  return { texts: [...seen.negative.values(), ...seen.positive.values()], vocabulary };
}

/** How much of each text can be read, with the longest ones cut first. */
function readingLength(texts: string[]): number {
  let length = LONGEST_READ;
  while (texts.reduce((sum, text) => sum + Math.min(text.length, length), 0) > CHARACTERS_READ) {
    length = Math.floor(length * 0.9);
  }
  return length;
}

function wordReader(): { read: (text: string) => Text['words']; vocabulary: Word[] } {
  const vocabulary: Word[] = [];
  const bySpelling = new Map<string, Word | null>();
  const splitUnspaced = unspacedSplitter();

  function wordFor(spelling: string): Word | null {
    let word = bySpelling.get(spelling);
    if (word === undefined) {
      const searchable = spelling.length <= LONGEST_WORD && wordsOf(spelling).length > 0;
      word = searchable ? { id: vocabulary.length, spelling, stopLists: stopListsOf(spelling) } : null;
      if (word) vocabulary.push(word);
      bySpelling.set(spelling, word);
    }
    return word;
  }

  function read(text: string): Text['words'] {
    const ascii = !NOT_ASCII.test(text);
    const folded = ascii ? text.toLowerCase() : fold(text);
    const prose = MAY_HOLD_NOT_WORDS.test(folded) ? folded.replace(NOT_WORDS, '|') : folded;
    if (ascii) return (prose.match(ASCII_TOKEN) ?? []).map(wordFor);

    const words: Text['words'] = [];
    prose.split(UNSPACED_RUN).forEach((part, index) => {
      for (const token of index % 2 ? splitUnspaced(part) : (part.match(TOKEN) ?? []))
        words.push(wordFor(token));
    });
    return words;
  }

  return { read, vocabulary };
}

/** Gentler than the folding of search, since terms are shown: "größe" is not to become "grösse". */
function fold(text: string): string {
  return text
    .replace(/[™℠®©]/g, '|')
    .normalize('NFKC')
    .toLowerCase()
    .replaceAll('’', "'");
}

function fingerprint(words: Text['words']): number {
  let hash = 0;
  for (const word of words) if (word) hash = (hash * 65_599 + word.id + 1) % 137_000_000_077;
  return hash;
}
