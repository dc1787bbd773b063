import { BREAK, type Corpus } from './corpus.js';
import { PHRASE_ENDS, PHRASE_STARTS, STOP_LISTS, stopListsOf } from './stop-words.js';

/** What a word may do in a term, as bits. A word with none can only stand inside a phrase. */
export const STANDS_ALONE = 1;
export const STARTS_PHRASE = 2;
export const ENDS_PHRASE = 4;
/** Gives a phrase its meaning: every phrase needs one such word. */
export const CONTENT_WORD = 8;

const ENGLISH = 0;
const LAST_LATIN = 0x24f;
const NUMBER = /^(?:[\d.,:_-]+(?:st|nd|rd|th)?|two|three|four|five|six|seven|eight|nine|ten|second|third)$/;
const EMOJI = /^\p{Extended_Pictographic}/u;
// A lone letter, or the endings that the segmenter parts from Japanese verbs.
const FRAGMENT = /^(?:\P{sc=Han}|\p{sc=Hiragana}{2})$/u;

/** Each word's flags, by its id. */
export function wordFlags(corpus: Corpus): Uint8Array {
  const stopVotes = stopWordScores(corpus);
  return Uint8Array.from(corpus.spellings, (spelling, id) => {
    if (id === BREAK) return 0;
    const starts = PHRASE_STARTS.has(spelling) || spelling.endsWith("n't");
    const ends = PHRASE_ENDS.has(spelling);
    if (starts || ends) return (starts ? STARTS_PHRASE : 0) | (ends ? ENDS_PHRASE : 0);
    if (NUMBER.test(spelling)) return STARTS_PHRASE | ENDS_PHRASE;
    if (spelling.length <= 2 && EMOJI.test(spelling)) return STANDS_ALONE;
    if (stopVotes[id]! > 0 || (spelling.length <= 2 && FRAGMENT.test(spelling))) return 0;
    return STANDS_ALONE | STARTS_PHRASE | ENDS_PHRASE | CONTENT_WORD;
  });
}

/**
 * "Die" and "war" are stop words in German posts, but not in English ones. So a word counts as a stop word if
 * at least half of its uses are in a language that lists it.
 */
function stopWordScores({ texts, spellings, wordIds }: Corpus): Float64Array {
  const listsOf = spellings.map(stopListsOf);
  const listed = new Float64Array(STOP_LISTS.length);

  // Only the loop is in here. With a call after it, V8 gives up its optimized code for every text.
  function countListed(start: number, end: number): void {
    for (let at = start; at < end; at++) {
      const lists = listsOf[wordIds[at]!];
      if (lists) for (const list of lists) listed[list]!++;
    }
  }

  countListed(0, wordIds.length);
  const usual = highest(listed);
  const votes = new Float64Array(spellings.length);
  for (const { start, end } of texts) {
    // A short text says little about its language, so the usual one gets a head start.
    listed.fill(0)[usual] = 1.5;
    countListed(start, end);
    const language = highest(listed);
    for (let at = start; at < end; at++) {
      const id = wordIds[at]!;
      const lists = listsOf[id];
      if (lists) votes[id]! += isStopWord(spellings[id]!, lists, language) ? 1.01 : -1;
    }
  }
  return votes;
}

/** English stop words count in any language. So do non-Latin ones, which cannot be confused. */
function isStopWord(spelling: string, lists: number[], language: number): boolean {
  return lists[0] === ENGLISH || lists.includes(language) || spelling.charCodeAt(0) > LAST_LATIN;
}

function highest(counts: Float64Array): number {
  let best = 0;
  for (let index = 1; index < counts.length; index++) if (counts[index]! > counts[best]!) best = index;
  return best;
}
