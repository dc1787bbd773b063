import { BREAK, type Corpus, type Text } from './read-texts.js';
import { ALONE, CLOSES, CONTENT, OPENS, rolesOf } from './roles.js';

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
  const { texts, spellings, row } = corpus;
  const roles = rolesOf(corpus);
  const candidates: Candidate[] = [];
  const textAt = new Int32Array(row.length);
  texts.forEach(({ start, end }, index) => textAt.fill(index, start, end));
  const uses = new Int32Array(spellings.length);

  /** Only what is repeated is extended, which spares counting the many phrases that occur once. */
  function grow(words: number[], places: Int32Array | number[]): void {
    if (words.length === 1 ? roles[words[0]!]! & ALONE : isPhrase(words)) collect(words, places);
    if (places.length < 2 || words.length === LONGEST_PHRASE) return;

    const count = places.length;
    const followers = new Map<number, number[]>();
    for (let index = 0; index < count; index++) uses[row[places[index]! + words.length]!]!++;
    for (let index = 0; index < count; index++) {
      const next = row[places[index]! + words.length]!;
      if (uses[next] === 1 || next === BREAK) uses[next] = 0;
      else if (followers.has(next)) followers.get(next)!.push(places[index]!);
      else followers.set(next, [places[index]!]);
    }
    for (const next of followers.keys()) uses[next] = 0;
    for (const [next, shared] of followers) grow([...words, next], shared);
  }

  function collect(words: number[], places: Int32Array | number[]): void {
    let negative = 0;
    let positive = 0;
    for (let index = 0, last = -1; index < places.length; index++) {
      const text = textAt[places[index]!]!;
      if (text === last) continue;
      last = text;
      if (texts[text]!.side === 'negative') negative++;
      else positive++;
    }
    const holders = (): Text[] => [...new Set(Array.from(places, (place) => texts[textAt[place]!]!))];
    candidates.push({ words, texts: holders, negative, positive });
  }

  function isPhrase(words: number[]): boolean {
    if (words.some((id) => roles[id] === ALONE) || !words.some((id) => roles[id]! & CONTENT)) return false;
    const last = words.at(-1)!;
    if (roles[last]! & CLOSES) return true;
    return PARTICLES.includes(spellings[last]!) && TAKES_PARTICLE.test(spellings[words.at(-2)!]!);
  }

  const { places, starts } = placesByWord(corpus);
  for (let id = 0; id < spellings.length; id++) {
    if (starts[id + 1]! - starts[id]! < fewestUses) continue;
    if (roles[id]! & (ALONE | OPENS)) grow([id], places.subarray(starts[id], starts[id + 1]));
  }
  return candidates;
}

/** A counting sort: a word's places in the row are those from its start to the next word's. */
function placesByWord({ row, spellings }: Corpus): { places: Int32Array; starts: Int32Array } {
  const starts = new Int32Array(spellings.length + 1);
  for (let place = 0; place < row.length; place++) starts[row[place]!]!++;
  for (let id = 1; id < starts.length; id++) starts[id]! += starts[id - 1]!;
  const places = new Int32Array(row.length);
  for (let place = row.length - 1; place >= 0; place--) places[--starts[row[place]!]!] = place;
  return { places, starts };
}
