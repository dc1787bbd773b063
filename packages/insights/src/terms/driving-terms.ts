import { wordsOf } from '@undertone/core';
import { contrast } from '../contrast.js';
import { type Candidate, findCandidates } from '../text/candidates.js';
import { removePhrases, type Corpus, buildCorpus, type Side, type Text } from '../text/corpus.js';
import { keyOf } from '../text/tokens.js';
import { joinWords } from '../text/unspaced.js';

export interface Term {
  term: string;
  /** The side that the term is typical of. */
  sentiment: Side;
  /** The posts of each side that contain the term, copies included. */
  negative: number;
  positive: number;
  /** How clearly the term belongs to its side, as a z-score above zero. Copies of a text count once. */
  weight: number;
}

interface Ranked {
  term: string;
  /** The term's words as search sees them, with a space before and after each. */
  key: string;
  weight: number;
  texts: Text[];
  /** The texts that contain the term and are on its side. */
  own: Set<Text>;
}

const NEARLY_ALL = 0.8;
/** With fewer texts than this, a word that only one of them holds is still worth showing. */
const FEW_TEXTS = 20;
/** Words from a single text are weak evidence, so they only fill the list up to this length. */
const SHORT_LIST = 8;
const TERMS_FROM_SAME_TEXTS = 3;

/**
 * The words and phrases that set negative and positive texts apart, from the most negative to the most
 * positive. `ignore` holds terms to leave out, and `limit` is per side.
 */
export function drivingTerms(
  sides: { negative: string[]; positive: string[] },
  { ignore, limit }: { ignore: string[]; limit: number },
): Term[] {
  const corpus = buildCorpus(sides);
  removePhrases(corpus, ignore);
  const candidates = findCandidates(
    corpus,
    Math.min(fewestHits(corpus, 'negative'), fewestHits(corpus, 'positive')),
  );
  const ignored = ignore.map(keyOf);

  function termsOf(side: Side): Term[] {
    // Enough terms to fill the list after the near-duplicates are dropped.
    const shortlist = rank(candidates, corpus, side, 100 + limit * 4).filter(
      ({ key }) => !ignored.some((own) => own.includes(key) || key.includes(own)),
    );
    return withoutRepeats(shortlist, limit).map(({ term, texts, weight }) => ({
      term,
      sentiment: side,
      negative: countPosts(texts, 'negative'),
      positive: countPosts(texts, 'positive'),
      weight: Math.ceil(weight * 100) / 100,
    }));
  }

  return [...termsOf('negative'), ...termsOf('positive').reverse()];
}

function rank(candidates: Candidate[], corpus: Corpus, side: Side, limit: number): Ranked[] {
  const total = countTexts(corpus, side);
  // Against an empty side, this ranks by how common a term is.
  const otherTotal = corpus.texts.length - total || total;
  const fewest = fewestHits(corpus, side);

  const weighed: { candidate: Candidate; weight: number }[] = [];
  for (const candidate of candidates) {
    const hits = candidate[side];
    const otherHits = candidate.negative + candidate.positive - hits;
    if (hits < (candidate.words.length > 1 ? 2 : fewest)) continue;
    // A term that both sides use about as often explains nothing, even if a large sample makes the gap clear.
    if (hits / total < (1.5 * otherHits) / otherTotal) continue;
    weighed.push({ candidate, weight: contrast(hits, total, otherHits, otherTotal) });
  }
  return weighed
    .sort((a, b) => b.weight - a.weight)
    .slice(0, limit)
    .map(({ candidate, weight }) => {
      const term = joinWords(candidate.words.map((id) => corpus.spellings[id]!));
      const texts = candidate.texts();
      return {
        term,
        key: keyOf(term),
        weight,
        texts,
        own: new Set(texts.filter((text) => text.side === side)),
      };
    });
}

function withoutRepeats(ranked: Ranked[], limit: number): Ranked[] {
  const chosen: Ranked[] = [];
  for (const term of ranked) {
    if (chosen.length >= limit) break;
    if (term.own.size === 1 && chosen.length >= SHORT_LIST) continue;
    if (ranked.some((phrase) => accountsFor(phrase, term))) continue;
    const alike = chosen.filter((other) => haveSameTexts(term, other));
    if (alike.length >= TERMS_FROM_SAME_TEXTS || alike.some((other) => shareWord(term, other))) continue;
    if (!chosen.some((other) => other.key === term.key)) chosen.push(term);
  }
  return chosen;
}

function accountsFor(phrase: Ranked, part: Ranked): boolean {
  return (
    phrase.own.size >= NEARLY_ALL * part.own.size && phrase.key !== part.key && phrase.key.includes(part.key)
  );
}

function haveSameTexts({ own: a }: Ranked, { own: b }: Ranked): boolean {
  const needed = NEARLY_ALL * Math.max(a.size, b.size);
  return Math.min(a.size, b.size) >= needed && [...a].filter((text) => b.has(text)).length >= needed;
}

function shareWord(a: Ranked, b: Ranked): boolean {
  return wordsOf(a.key).some((word) => b.key.includes(` ${word} `));
}

function fewestHits(corpus: Corpus, side: Side): number {
  return countTexts(corpus, side) < FEW_TEXTS ? 1 : 2;
}

function countTexts({ texts }: Corpus, side: Side): number {
  return texts.filter((text) => text.side === side).length;
}

function countPosts(texts: Text[], side: Side): number {
  return texts.reduce((count, text) => (text.side === side ? count + text.copies : count), 0);
}
