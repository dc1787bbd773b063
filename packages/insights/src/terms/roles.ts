import type { Text, Word } from './read-texts.js';
import { CLOSERS, OPENERS, STOP_LISTS } from './stop-words.js';

/** What a word may do in a term, as bits. A word with none can only stand inside a phrase. */
export const ALONE = 1;
export const OPENS = 2;
export const CLOSES = 4;
/** Gives a phrase its meaning: every phrase needs one such word. */
export const CONTENT = 8;

const NUMBER = /^[\d.,:_-]+(?:st|nd|rd|th)?$/;
const EMOJI = /^\p{Extended_Pictographic}/u;
// A lone letter, or the endings that the segmenter parts from Japanese verbs.
const FRAGMENT = /^(?:\P{sc=Han}|\p{sc=Hiragana}{2})$/u;

/** Each word's role, by its id. */
export function rolesOf(texts: Text[], vocabulary: Word[]): Uint8Array {
  const stopVotes = voteOnStopWords(texts, vocabulary);
  return Uint8Array.from(vocabulary, ({ id, spelling }) => {
    const opens = OPENERS.has(spelling) || spelling.endsWith("n't");
    const closes = CLOSERS.has(spelling);
    if (opens || closes) return (opens ? OPENS : 0) | (closes ? CLOSES : 0);
    if (NUMBER.test(spelling)) return OPENS | CLOSES;
    if (spelling.length <= 2 && EMOJI.test(spelling)) return ALONE;
    if (stopVotes[id]! > 0 || (spelling.length <= 2 && FRAGMENT.test(spelling))) return 0;
    return ALONE | OPENS | CLOSES | CONTENT;
  });
}

/**
 * "Die" and "war" are stop words in German posts, but not in English ones. So each use of a listed word
 * votes, by whether the language of its text lists it. Half of the uses are enough.
 */
function voteOnStopWords(texts: Text[], vocabulary: Word[]): Float64Array {
  const overall = new Float64Array(STOP_LISTS.length);
  for (const text of texts) countListed(text, overall);
  const usual = highest(overall);

  const votes = new Float64Array(vocabulary.length);
  const listed = new Float64Array(STOP_LISTS.length);
  for (const text of texts) {
    // A short text says little about its language, so the usual one gets a head start.
    listed.fill(0)[usual] = 1.5;
    countListed(text, listed);
    const language = highest(listed);
    for (const word of text.words) {
      if (word?.stopLists) votes[word.id]! += isStopWord(word, language) ? 1.01 : -1;
    }
  }
  return votes;
}

/** English turns up in posts of every language, and other scripts cannot be mistaken for it. */
function isStopWord({ spelling, stopLists = [] }: Word, language: number): boolean {
  return stopLists[0] === 0 || stopLists.includes(language) || spelling.charCodeAt(0) > 0x24f;
}

function countListed({ words }: Text, counts: Float64Array): void {
  for (const word of words) if (word?.stopLists) for (const list of word.stopLists) counts[list]!++;
}

function highest(counts: Float64Array): number {
  let best = 0;
  for (let index = 1; index < counts.length; index++) if (counts[index]! > counts[best]!) best = index;
  return best;
}
