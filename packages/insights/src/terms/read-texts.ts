import { wordsOf } from '@undertone/core';
import { UNSPACED_RUN, unspacedSplitter } from './unspaced.js';

const SIDES = ['negative', 'positive'] as const;
export type Side = (typeof SIDES)[number];

/** A text and its copies, and where in the row its words are. */
export interface Text {
  side: Side;
  copies: number;
  start: number;
  end: number;
}

/** Flat arrays of numbers, since an object for each use of a word would take most of the time. */
export interface Corpus {
  texts: Text[];
  /** A word's id is its place here. */
  spellings: string[];
  /** The word ids of all texts, one after another. */
  row: Int32Array;
}

/** The id of what no phrase may cross: punctuation, a link, a mention, the end of a text. */
export const BREAK = 0;

const CHARACTERS_READ = 1_500_000;
const LONGEST_READ = 4096;
const LONGEST_WORD = 40;

// Each pattern is tried only on a text that shows its sign, which is much quicker to look for.
const NOT_WORDS = [
  [/:\/\/|www\./, /\b(?:https?:\/\/|www\.)[!-~]*/g],
  [/\w@/, /(?<![\w.+@-])[\w.+-]+@[\w-]+(?:\.[\w-]+)+/g],
  [/@/, /(?:^rt )?@\w+(?:[.@-]\w+)*/g],
  // Networks show links without their scheme.
  [
    /\.(?:com|org|net|io|[a-z]{2,6}\/)/,
    /(?<![\w.-])(?:[\w-]+\.)+(?:(?:com|org|net|io)\b|[a-z]{2,6}(?=\/))(?:\/[!-~]*)?/g,
  ],
  [/&/, /&(?:amp|lt|gt|quot);/g],
] as const;
const NOT_ASCII = /[^\t-~]/;
// "can't", "wi-fi" and "8.1" are one word each.
const ASCII_TOKEN = /\w+(?:-\w+|(?<=n)'t\b|(?<=\d)[.,:]\d\w*)*|[^ \t]/g;
const TOKEN =
  /[\p{L}\p{N}_][\p{L}\p{N}\p{M}_]*(?:(?:-(?=\w)|(?<=n)'(?=t\b)|(?<=\d)[.,:](?=\d))[\p{L}\p{N}\p{M}_]+)*|[^ \t]/gu;

/** Splits texts into words. Texts that differ only in case, punctuation, links and mentions are copies. */
export function readTexts(sides: Record<Side, string[]>): Corpus {
  const length = readingLength([...sides.negative, ...sides.positive]);
  const tokensOf = tokenizer();
  const { idOf, spellings } = vocabulary();
  const seen = { negative: new Map<number, Text>(), positive: new Map<number, Text>() };
  const row: number[] = [];

  function add(side: Side, text: string): void {
    const tokens = tokensOf(text.slice(0, length));
    // The cut may have gone through the last word.
    if (text.length > length) tokens.splice(-2);
    const start = row.length;
    let fingerprint = 0;
    for (const token of tokens) {
      const id = idOf(token);
      row.push(id);
      if (id !== BREAK) fingerprint = mix(fingerprint, id);
    }
    row.push(BREAK);
    const original = seen[side].get(fingerprint);
    if (original) {
      original.copies++;
      row.length = start;
    } else seen[side].set(fingerprint, { side, copies: 1, start, end: row.length });
  }

  // The sides take turns, so that both get a part of the segmenter's budget.
  for (let index = 0; index < Math.max(sides.negative.length, sides.positive.length); index++) {
    for (const side of SIDES) if (index < sides[side].length) add(side, sides[side][index]!);
  }
  return { texts: SIDES.flatMap((side) => [...seen[side].values()]), spellings, row: Int32Array.from(row) };
}

/** How much of each text can be read, with the longest ones cut first. */
function readingLength(texts: string[]): number {
  let length = LONGEST_READ;
  while (texts.reduce((sum, text) => sum + Math.min(text.length, length), 0) > CHARACTERS_READ) {
    length = Math.floor(length * 0.9);
  }
  return length;
}

function tokenizer(): (text: string) => string[] {
  const splitUnspaced = unspacedSplitter();
  return (text) => {
    const ascii = !NOT_ASCII.test(text);
    let prose = ascii ? text.toLowerCase() : fold(text);
    for (const [sign, pattern] of NOT_WORDS) if (sign.test(prose)) prose = prose.replace(pattern, '|');
    if (ascii) return prose.match(ASCII_TOKEN) ?? [];

    const tokens: string[] = [];
    prose.split(UNSPACED_RUN).forEach((part, index) => {
      if (part !== '') tokens.push(...(index % 2 ? splitUnspaced(part) : (part.match(TOKEN) ?? [])));
    });
    return tokens;
  };
}

function vocabulary(): { idOf: (token: string) => number; spellings: string[] } {
  const spellings = [''];
  const ids = new Map<string, number>();

  function idOf(token: string): number {
    let id = ids.get(token);
    if (id === undefined) {
      const searchable = token.length <= LONGEST_WORD && (/^\w/.test(token) || wordsOf(token).length > 0);
      id = searchable ? spellings.push(token) - 1 : BREAK;
      ids.set(token, id);
    }
    return id;
  }

  return { idOf, spellings };
}

/** Gentler than the folding of search, since terms are shown: "größe" is not to become "grösse". */
function fold(text: string): string {
  return text
    .replace(/[™℠®©]/g, '|')
    .normalize('NFKC')
    .toLowerCase()
    .replaceAll('’', "'");
}

/** A polynomial hash of 37 bits, the most that stays exact in a double. */
function mix(hash: number, id: number): number {
  const modulus = 137_000_000_077;
  const sum = hash * 65_599 + id;
  return sum - Math.floor(sum / modulus) * modulus;
}
