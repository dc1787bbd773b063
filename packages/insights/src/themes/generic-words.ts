import type { Keyword } from './keywords.js';
import { dot } from './vectors.js';

/** Numbers of texts: on the side asked about, and on the other. */
export interface Counts {
  own: number;
  other: number;
}

const COMMONEST = 13;
const LEAST_SHARE = 0.12;
const SYNONYM_SIMILARITY = 0.75;

/** Drops the word for the product itself, such as "app" or "hotel", with its phrases and synonyms. */
export function withoutGenericWords(keywords: Keyword[], counts: Counts): Keyword[] {
  const commonest = keywords.filter(({ stems }) => stems.length === 1).slice(0, COMMONEST);
  const generic = commonest.filter((keyword) => isGeneric(keyword, commonest, counts));
  return keywords.filter(
    ({ stems, vector }) =>
      !generic.some(
        (word) => stems.includes(word.stems[0]!) || dot(word.vector, vector) > SYNONYM_SIMILARITY,
      ),
  );
}

function isGeneric(keyword: Keyword, commonest: Keyword[], { own, other }: Counts): boolean {
  const share = keyword.texts.length / own;
  const standsOut =
    share >= LEAST_SHARE && keyword.texts.length >= 1.8 * (commonest[5]?.texts.length ?? Infinity);
  const isOnBothSides = keyword.otherTexts.length >= Math.max(2, 0.3 * share * other);
  if (!standsOut || !isOnBothSides) return false;
  // The product's word occurs with most other keywords. A word for a cause occurs with only a few.
  const texts = new Set(keyword.texts);
  const companions = commonest.filter(
    (next) => next.texts.filter((text) => texts.has(text)).length >= 0.6 * share * next.texts.length,
  );
  return companions.length > commonest.length / 2;
}
