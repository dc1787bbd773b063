import type { Text, Word } from './read-texts.js';
import { ALONE, CLOSES, CONTENT, OPENS, rolesOf } from './roles.js';

/** A word or phrase, and the texts that hold it. */
export interface Candidate {
  words: Word[];
  texts: Text[];
}

const LONGEST_PHRASE = 3;
// "In" and "on" close a phrase only as part of a verb: "log in", but not "problem in".
const VERB_WITH_PARTICLE = /^(?:log|sign|check|plug|opt|turn|switch)(?:s|g?ed|g?ing)? (?:in|on)$/;

/** Every word that can stand alone, and every well-formed phrase that is in two texts or more. */
export function findCandidates(texts: Text[], vocabulary: Word[]): Candidate[] {
  const roles = rolesOf(texts, vocabulary);
  const candidates: Candidate[] = [];

  // All texts in a row, so that one number is a place in one of them.
  const row: (Word | null)[] = [];
  const textAt: Text[] = [];
  const placesByWord: number[][] = [];
  for (const text of texts) {
    for (let at = 0; at <= text.words.length; at++) {
      const word = text.words[at] ?? null;
      if (word && roles[word.id]! & (ALONE | OPENS)) (placesByWord[word.id] ??= []).push(row.length);
      row.push(word);
      textAt.push(text);
    }
  }

  /** Only what is repeated is extended, which spares counting the many phrases that occur once. */
  function grow(words: Word[], places: number[]): void {
    const holders: Text[] = [];
    for (const place of places) if (holders.at(-1) !== textAt[place]) holders.push(textAt[place]!);
    if (words.length === 1 ? roles[words[0]!.id]! & ALONE : holders.length > 1 && isPhrase(words, roles)) {
      candidates.push({ words, texts: holders });
    }
    if (holders.length < 2 || words.length === LONGEST_PHRASE) return;

    const followers = new Map<Word, number[]>();
    for (const place of places) {
      const next = row[place + words.length];
      if (!next) continue;
      const known = followers.get(next);
      if (known) known.push(place);
      else followers.set(next, [place]);
    }
    for (const [next, shared] of followers) if (shared.length > 1) grow([...words, next], shared);
  }

  placesByWord.forEach((places, id) => grow([vocabulary[id]!], places));
  return candidates;
}

function isPhrase(words: Word[], roles: Uint8Array): boolean {
  const [before, last] = words.slice(-2) as [Word, Word];
  if (words.some(({ id }) => roles[id] === ALONE) || !words.some(({ id }) => roles[id]! & CONTENT))
    return false;
  return (roles[last.id]! & CLOSES) !== 0 || VERB_WITH_PARTICLE.test(`${before.spelling} ${last.spelling}`);
}
