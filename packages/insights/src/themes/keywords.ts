import { wordsOf } from '@undertone/core';
import { type Candidate, findCandidates } from '../text/candidates.js';
import type { Corpus, Side } from '../text/corpus.js';
import { joinWords } from '../text/unspaced.js';
import { CONTENT_WORD, wordFlags } from '../text/word-flags.js';
import { vectorOf } from './lexicon.js';
import { addTo, DIMENSIONS, normalize, type Vector } from './vectors.js';
import type { Word } from './vocabulary.js';

/** A word or phrase that could name a subject, with all its forms. */
export interface Keyword {
  stems: string[];
  /** The commonest first. */
  forms: { text: string; count: number }[];
  /** The indexes of the texts that contain the keyword, on the side asked about and on the other. */
  texts: number[];
  otherTexts: number[];
  /** From 0 to 1: how much more common the keyword is here than in everyday language. */
  keyness: number;
  /** Zero if the lexicon does not know the keyword. */
  vector: Vector;
}

/** Keyness starts at this many times a word's everyday frequency, and reaches 1 at ten times that. */
const LEAST_RATIO = 2;
/** Added to the expected uses, so that a rare word needs more than a use or two. */
const PRIOR_USES = 0.06;
/** Too short to search for: an abbreviation, or a syllable that many other words hold. */
const TOO_SHORT = /^(?:.|\p{sc=Thai}{1,2}|\p{sc=Hiragana}{1,3})$/u;
/** In a sample with more words than this, words used once are skipped. They are slow and find few posts. */
const MANY_WORDS = 20_000;
const FEWEST_PHRASE_TEXTS = 3;
/** A phrase is a set expression if it makes up this share of the uses of one of its words. */
const SET_PHRASE_SHARE = 0.25;

/** The keywords of one side, the weightiest first. `ignored` holds the words of names that are no theme. */
export function findKeywords(
  corpus: Corpus,
  wordOf: (id: number) => Word,
  side: Side,
  ignored: Set<string>,
): Keyword[] {
  const flags = wordFlags(corpus);
  const uses = new Int32Array(corpus.spellings.length);
  let length = 0;
  for (const { start, end } of corpus.texts.filter((text) => text.side === side)) {
    for (let at = start; at < end; at++) uses[corpus.wordIds[at]!]!++;
    length += end - start;
  }
  const ignoredStems = new Set(
    corpus.spellings.flatMap((spelling, id) =>
      ignored.has(wordsOf(spelling).join(' ')) ? wordOf(id).stem : [],
    ),
  );

  const fewestUses = length > MANY_WORDS ? 2 : 1;

  function namesSubject({ words, [side]: count }: Candidate): boolean {
    if (count < (words.length > 1 ? 2 : fewestUses)) return false;
    const content = words.filter((id) => flags[id]! & CONTENT_WORD);
    if (content.length === 0 || words.some((id) => ignoredStems.has(wordOf(id).stem))) return false;
    if (words.length === 1) return isSubject(corpus.spellings[words[0]!]!, wordOf(words[0]!), ignored);
    if (words.some((id) => !['subject', 'general'].includes(wordOf(id).kind))) return false;
    return content.some((id) => wordOf(id).kind === 'subject' && count >= SET_PHRASE_SHARE * uses[id]!);
  }

  const groups = new Map<string, Candidate[]>();
  for (const candidate of findCandidates(corpus, fewestUses).filter(namesSubject)) {
    const key = candidate.words.map((id) => wordOf(id).stem).join(' ');
    groups.set(key, [...(groups.get(key) ?? []), candidate]);
  }

  function toKeyword([key, forms]: [string, Candidate[]]): Keyword {
    forms.sort((a, b) => b[side] - a[side]);
    const texts = [...new Set(forms.flatMap((form) => form.texts()))];
    const own = texts.filter((text) => text.side === side).map((text) => text.index);
    const vector = new Float32Array(DIMENSIONS);
    let everyday = 0;
    for (const form of forms) {
      const words = form.words.map(wordOf);
      for (const word of words) {
        const known = vectorOf(word);
        if (known) addTo(vector, known, form[side] * (word.kind === 'subject' ? 1 : 0.4));
      }
      // A phrase is taken to be a few times rarer than its rarest word.
      everyday += 10 ** (Math.min(...words.map(({ zipf }) => zipf)) - 9) / words.length ** 2;
    }
    return {
      stems: key.split(' '),
      forms: forms.map((form) => ({
        text: joinWords(form.words.map((id) => corpus.spellings[id]!)),
        count: form[side],
      })),
      texts: own,
      otherTexts: texts.filter((text) => text.side !== side).map((text) => text.index),
      keyness: keyness(own.length, everyday * length),
      vector: normalize(vector),
    };
  }

  return [...groups]
    .map(toKeyword)
    .filter(({ stems, texts }) => stems.length === 1 || texts.length >= FEWEST_PHRASE_TEXTS)
    .sort((a, b) => weightOf(b) - weightOf(a));
}

function isSubject(spelling: string, { kind, row }: Word, ignored: Set<string>): boolean {
  if (kind !== 'subject' || TOO_SHORT.test(spelling) || !/\p{L}/u.test(spelling)) return false;
  if (row >= 0) return true;
  // A hashtag such as #AcmeFail says no more than the name does.
  return (
    !/^\w{1,2}$|_/.test(spelling) &&
    ![...ignored].some((name) => name.length > 3 && spelling.includes(name.replaceAll(' ', '')))
  );
}

export function weightOf({ texts, keyness }: Keyword): number {
  return texts.length * keyness;
}

/** A count is taken at the lower end of what chance allows. */
function keyness(count: number, expected: number): number {
  const ratio = (count - 0.8 * Math.sqrt(count)) / (expected + PRIOR_USES);
  return Math.min(1, Math.max(0, Math.log10(ratio / LEAST_RATIO)));
}
