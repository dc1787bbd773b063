import { wordsOf } from '@undertone/core';

// Postgres refuses a word of over 2,046 bytes, and counts no further than this position.
const LONGEST_WORD = 200;
const LAST_POSITION = 16_383;

/**
 * A text as a `tsvector` literal. Postgres's own parser goes by the server's locale and finds no
 * words in Chinese or Japanese, so we split both texts and queries ourselves.
 */
export function searchVector(text: string): string {
  let vector = '';
  let position = 0;
  for (const word of wordsOf(text)) vector += `${lexeme(word)}:${Math.min(++position, LAST_POSITION)} `;
  return vector;
}

/** A `tsquery` literal for the words of `text` in a row; empty if it has none. */
export function searchPhrase(text: string): string {
  return wordsOf(text).map(lexeme).join(' <-> ');
}

// A word holds no quote or backslash, so there is nothing to escape.
function lexeme(word: string): string {
  return `'${word.length > LONGEST_WORD ? word.slice(0, LONGEST_WORD).toWellFormed() : word}'`;
}
