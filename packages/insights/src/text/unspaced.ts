import { UNSPACED_SCRIPTS } from '@undertone/core';

/** A run of a script without spaces between words. Korean has spaces, so it is left out, unlike in search. */
export const UNSPACED_RUN = new RegExp(`((?:(?!\\p{sc=Hangul})[${UNSPACED_SCRIPTS}])+)`, 'u');

const segmenter = new Intl.Segmenter(undefined, { granularity: 'word' });
const SEGMENTED_CHARACTERS = 20_000;

interface Letters {
  next: Map<string, Letters>;
  word?: string;
}

/**
 * Splits runs without spaces into words. The segmenter is slow, so it gets only the first runs. The rest are
 * split by the longest words found so far, which include all that are common enough to rank.
 */
export function unspacedSplitter(): (run: string) => string[] {
  const known: Letters = { next: new Map() };
  let budget = SEGMENTED_CHARACTERS;

  return (run) => {
    if (budget <= 0) return splitByKnown(known, run);
    budget -= run.length;
    const words = Array.from(segmenter.segment(run), ({ segment }) => segment);
    for (const word of words) learn(known, word);
    return words;
  };
}

function learn(known: Letters, word: string): void {
  let node = known;
  for (const letter of word.split('')) {
    const child = node.next.get(letter) ?? { next: new Map() };
    node.next.set(letter, child);
    node = child;
  }
  node.word = word;
}

/** Gives an empty string for each character that starts no known word. */
function splitByKnown(known: Letters, run: string): string[] {
  const words: string[] = [];
  for (let start = 0; start < run.length;) {
    let word = '';
    let node: Letters | undefined = known;
    for (let at = start; at < run.length && (node = node.next.get(run[at]!)); at++) word = node.word ?? word;
    words.push(word);
    start += word.length || 1;
  }
  return words;
}

/** Writes a phrase, with spaces only where its script has them. */
export function joinWords(words: string[]): string {
  const joined = (index: number): boolean =>
    UNSPACED_RUN.test(words[index]!) && UNSPACED_RUN.test(words[index - 1]!);
  return words.map((word, index) => (index === 0 || joined(index) ? word : ` ${word}`)).join('');
}
