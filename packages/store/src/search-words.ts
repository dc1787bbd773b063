import { spellingsOf, tokenize } from '@undertone/core';

// Postgres refuses a word of over 2,046 bytes, and stores no position beyond LAST_POSITION.
const LONGEST_WORD = 200;
const LAST_POSITION = 16_383;
// Postgres also refuses a vector whose words take over a megabyte.
const MOST_CHARACTERS = 300_000;
// What follows a word at each position, up to the next word's opening quote. Reusing them saves time.
const ENDINGS: string[] = [];

/**
 * A text as a `tsvector` literal. Postgres's own parser goes by the server's locale and finds no
 * words in Chinese or Japanese, so we split both texts and queries ourselves.
 */
export function searchVector(text: string): string {
  let vector = '';
  let position = 0;
  let characters = 0;
  for (const { key, otherKeys } of tokenize(text).tokens) {
    if (position < LAST_POSITION) position++;
    const ending = (ENDINGS[position] ??= `':${position} '`);
    vector += shortened(key) + ending;
    characters += key.length;
    if (otherKeys) {
      for (const other of otherKeys) {
        vector += shortened(other) + ending;
        characters += other.length;
      }
    }
    if (characters > MOST_CHARACTERS) break;
  }
  return vector && `'${vector.slice(0, -1)}`;
}

const SEARCH_PART = /(-?)(?:["“”„]([^"“”„]*)["“”„]?|([^\s"“”„]+))/g;

/**
 * Words, "phrases" and -exclusions as a `tsquery`; empty if there is no word among them. OR joins the parts
 * on either side of it, so `app refund OR chargeback` needs "app" and one of the other two.
 */
export function searchQuery(q: string): string {
  const parts = [...q.matchAll(SEARCH_PART)];
  const required: string[][] = [];
  let afterOr = false;
  for (const [index, [part, minus, quoted, bare]] of parts.entries()) {
    // With nothing on one side, OR is a word like any other.
    if (part === 'OR' && index > 0 && index < parts.length - 1) {
      afterOr = required.length > 0;
      continue;
    }
    const phrase = searchPhrase(quoted ?? bare ?? '');
    if (phrase) {
      if (!afterOr) required.push([]);
      required.at(-1)!.push(`${minus ? '!' : ''}(${phrase})`);
    }
    afterOr = false;
  }
  return required.map((alternatives) => `(${alternatives.join(' | ')})`).join(' & ');
}

/** A `tsquery` literal for the words of `text` in a row, in each spelling that a topic takes; empty if it has none. */
function searchPhrase(text: string): string {
  return spellingsOf(text)
    .map(({ keys }) => keys.map((key) => `'${shortened(key)}'`).join(' <-> '))
    .join(' | ');
}

// A word holds no quote or backslash, so there is nothing to escape.
function shortened(word: string): string {
  return word.length > LONGEST_WORD ? word.slice(0, LONGEST_WORD).toWellFormed() : word;
}
