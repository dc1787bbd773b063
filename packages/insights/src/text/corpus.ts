import { wordsOf } from '@undertone/core';
import { tokenizer } from './tokens.js';

const SIDES = ['negative', 'positive'] as const;
export type Side = (typeof SIDES)[number];

/** A text and its copies, and where in `wordIds` its words are. */
export interface Text {
  side: Side;
  /** The position of the text's first copy among the texts given for its side. */
  index: number;
  copies: number;
  start: number;
  end: number;
}

/** Flat arrays of numbers, since an object for each use of a word would take most of the time. */
export interface Corpus {
  texts: Text[];
  /** A word's id is its position here. */
  spellings: string[];
  /** The word ids of all texts, one after another. */
  wordIds: Int32Array;
}

/** The id for anything that a phrase may not cross: punctuation, a link, a mention or the end of a text. */
export const BREAK = 0;

const CHARACTERS_READ = 1_500_000;
const LONGEST_READ = 4096;
const LONGEST_WORD = 40;

/** Splits texts into words. Texts that differ only in case, punctuation, links and mentions are copies. */
export function buildCorpus(sides: Record<Side, string[]>): Corpus {
  const length = readingLength([...sides.negative, ...sides.positive]);
  const tokensOf = tokenizer();
  const { idOf, spellings } = vocabulary();
  const seen = { negative: new Map<number, Text>(), positive: new Map<number, Text>() };
  const wordIds: number[] = [];

  function add(side: Side, index: number): void {
    const text = sides[side][index]!;
    const tokens = tokensOf(text.slice(0, length));
    // The cut may have gone through the last word.
    if (text.length > length) tokens.splice(-2);
    const start = wordIds.length;
    let fingerprint = 0;
    for (const token of tokens) {
      const id = idOf(token);
      wordIds.push(id);
      if (id !== BREAK) fingerprint = mix(fingerprint, id);
    }
    wordIds.push(BREAK);
    const original = seen[side].get(fingerprint);
    if (original) {
      original.copies++;
      wordIds.length = start;
    } else seen[side].set(fingerprint, { side, index, copies: 1, start, end: wordIds.length });
  }

  // The sides take turns, so that both get a part of the segmenter's budget.
  for (let index = 0; index < Math.max(sides.negative.length, sides.positive.length); index++) {
    for (const side of SIDES) if (index < sides[side].length) add(side, index);
  }
  return {
    texts: SIDES.flatMap((side) => [...seen[side].values()]),
    spellings,
    wordIds: new Int32Array(wordIds),
  };
}

/** Turns every use of these phrases into breaks, so that no term includes part of one. */
export function removePhrases({ spellings, wordIds }: Corpus, phrases: string[]): void {
  const tokensOf = tokenizer();
  const byFirstWord = new Map<string, string[][]>();
  for (const words of phrases.map(tokensOf).filter((words) => words.length > 1)) {
    byFirstWord.set(words[0]!, [...(byFirstWord.get(words[0]!) ?? []), words]);
  }
  if (byFirstWord.size === 0) return;
  wordIds.forEach((id, at) => {
    const found = byFirstWord
      .get(spellings[id]!)
      ?.find((words) => words.every((word, n) => word === spellings[wordIds[at + n]!]));
    if (found) wordIds.fill(BREAK, at, at + found.length);
  });
}

/** How much of each text can be read, with the longest ones cut first. */
function readingLength(texts: string[]): number {
  let length = LONGEST_READ;
  while (texts.reduce((sum, text) => sum + Math.min(text.length, length), 0) > CHARACTERS_READ) {
    length = Math.floor(length * 0.9);
  }
  return length;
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

/** A polynomial hash of 37 bits, the most that stays exact in a double. */
function mix(hash: number, id: number): number {
  const modulus = 137_000_000_077;
  const sum = hash * 65_599 + id;
  return sum - Math.floor(sum / modulus) * modulus;
}
