import { BREAK, type Corpus, type Text } from './corpus.js';
import { STANDS_ALONE, ENDS_PHRASE, CONTENT_WORD, STARTS_PHRASE, wordFlags } from './word-flags.js';

/** A word or phrase, the texts that hold it, and how many of those are on each side. */
export interface Candidate {
  words: number[];
  /** Worked out only when asked for, since few candidates get that far. */
  texts(): Text[];
  negative: number;
  positive: number;
}

const LONGEST_PHRASE = 3;
// "In" and "on" close a phrase only as part of a verb: "log in", but not "problem in".
const PARTICLES = ['in', 'on'];
const TAKES_PARTICLE = /^(?:log|sign|check|plug|opt|turn|switch)(?:s|g?ed|g?ing)?$/;

/** Every word that can stand alone and is used `fewestUses` times, and every well-formed phrase that is in two texts or more. */
export function findCandidates(corpus: Corpus, fewestUses: number): Candidate[] {
  const { texts, spellings, wordIds } = corpus;
  const flags = wordFlags(corpus);
  const candidates: Candidate[] = [];
  const textAt = new Int32Array(wordIds.length);
  texts.forEach(({ start, end }, index) => textAt.fill(index, start, end));
  const uses = new Int32Array(spellings.length);

  /** Only repeated phrases are extended by a word, which skips the many phrases that occur once. */
  function grow(words: number[], positions: Int32Array | number[]): void {
    if (words.length === 1 ? flags[words[0]!]! & STANDS_ALONE : isPhrase(words)) collect(words, positions);
    if (positions.length < 2 || words.length === LONGEST_PHRASE) return;

    const count = positions.length;
    const followers = new Map<number, number[]>();
    for (let index = 0; index < count; index++) uses[wordIds[positions[index]! + words.length]!]!++;
    for (let index = 0; index < count; index++) {
      const next = wordIds[positions[index]! + words.length]!;
      if (uses[next] === 1 || next === BREAK) uses[next] = 0;
      else if (followers.has(next)) followers.get(next)!.push(positions[index]!);
      else followers.set(next, [positions[index]!]);
    }
    for (const next of followers.keys()) uses[next] = 0;
    for (const [next, shared] of followers) grow([...words, next], shared);
  }

  function collect(words: number[], positions: Int32Array | number[]): void {
    let negative = 0;
    let positive = 0;
    for (let index = 0, last = -1; index < positions.length; index++) {
      const text = textAt[positions[index]!]!;
      if (text === last) continue;
      last = text;
      if (texts[text]!.side === 'negative') negative++;
      else positive++;
    }
    const matchingTexts = (): Text[] => [
      ...new Set(Array.from(positions, (position) => texts[textAt[position]!]!)),
    ];
    candidates.push({ words, texts: matchingTexts, negative, positive });
  }

  function isPhrase(words: number[]): boolean {
    if (words.some((id) => flags[id] === STANDS_ALONE) || !words.some((id) => flags[id]! & CONTENT_WORD))
      return false;
    const last = words.at(-1)!;
    if (flags[last]! & ENDS_PHRASE) return true;
    return PARTICLES.includes(spellings[last]!) && TAKES_PARTICLE.test(spellings[words.at(-2)!]!);
  }

  const { positions, starts } = positionsByWord(corpus);
  for (let id = 0; id < spellings.length; id++) {
    if (starts[id + 1]! - starts[id]! < fewestUses) continue;
    if (flags[id]! & (STANDS_ALONE | STARTS_PHRASE))
      grow([id], positions.subarray(starts[id], starts[id + 1]));
  }
  return candidates;
}

/** A counting sort: a word's positions in `wordIds` are those from its start to the next word's. */
function positionsByWord({ wordIds, spellings }: Corpus): { positions: Int32Array; starts: Int32Array } {
  const starts = new Int32Array(spellings.length + 1);
  for (let position = 0; position < wordIds.length; position++) starts[wordIds[position]!]!++;
  for (let id = 1; id < starts.length; id++) starts[id]! += starts[id - 1]!;
  const positions = new Int32Array(wordIds.length);
  for (let position = wordIds.length - 1; position >= 0; position--)
    positions[--starts[wordIds[position]!]!] = position;
  return { positions, starts };
}
