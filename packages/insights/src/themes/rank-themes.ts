import { wordsOf } from '@undertone/core';
import { contrast } from '../contrast.js';
import { buildCorpus, removePhrases } from '../text/corpus.js';
import { type Cluster, clusterKeywords } from './clusters.js';
import { findKeywords, type Keyword } from './keywords.js';
import { dot } from './vectors.js';
import { vocabularyOf } from './vocabulary.js';
import { labelOf, leadKeyword } from './label.js';
import { searchWords } from './search.js';

export interface SampledPost {
  text: string;
  author: string | null;
  language: string | null;
}

export interface ThemeQuestion {
  /** The posts to find themes in. */
  posts: SampledPost[];
  /** Posts to hold them against: those of the opposite sentiment or, with `onlyNew`, of the time before. */
  others: SampledPost[];
  onlyNew: boolean;
  /** The topics' names and terms, and what was searched for. */
  ignore: string[];
  /** The most characters that a theme's search may take. */
  searchLength: number;
  limit: number;
}

export interface RankedTheme {
  label: string;
  words: string[];
  /** The share of the posts that it accounts for, less what earlier themes did. */
  score: number;
  /** Indexes into `posts`, the most telling first. */
  examples: number[];
}

interface Counts {
  own: number;
  other: number;
}

/** What a text still counts for when an earlier theme has it too. */
const SHARED_TEXT_WEIGHT = 0.25;
const FEWEST_TEXTS = 3;
const LEAST_SHARE = 0.005;
const EXAMPLES = 3;

/** The subjects that most of the posts are about, with little overlap, the largest first. */
export function rankThemes(question: ThemeQuestion): RankedTheme[] {
  const posts = {
    negative: withoutLoudAuthors(question.posts),
    positive: withoutLoudAuthors(question.others),
  };
  const texts = posts.negative.map(({ text }) => text);
  const corpus = buildCorpus({ negative: texts, positive: posts.positive.map(({ text }) => text) });
  removePhrases(corpus, question.ignore);
  const own = corpus.texts.filter(({ side }) => side === 'negative').length;
  const counts = { own, other: corpus.texts.length - own };

  const wordOf = vocabularyOf(
    corpus,
    corpus.texts.map(({ side, index }) => posts[side][index]!.language),
  );
  const names = [...question.ignore, ...commonMentions(texts)].map((name) => wordsOf(name).join(' '));
  const keywords = withoutGenericWords(findKeywords(corpus, wordOf, 'negative', new Set(names)), counts);
  const clusters = clusterKeywords(keywords, texts.length);

  return chooseClusters(clusters, counts, question).flatMap(({ cluster, score }) => {
    const words = searchWords(cluster.keywords, question.searchLength);
    if (words.length === 0) return [];
    const lead = leadKeyword(cluster);
    return {
      label: labelOf(
        lead,
        lead.texts.slice(0, 30).map((index) => texts[index]!),
      ),
      words,
      score,
      examples: examplesOf(cluster, words, texts).map((index) =>
        question.posts.indexOf(posts.negative[index]!),
      ),
    };
  });
}

/** Counts an author at most twice as often as the median one. */
function withoutLoudAuthors(posts: SampledPost[]): SampledPost[] {
  const counts = new Map<string | number, number>();
  const turns = posts.map(({ author }, index) => {
    const turn = (counts.get(author ?? index) ?? 0) + 1;
    counts.set(author ?? index, turn);
    return turn;
  });
  const median = [...counts.values()].sort((a, b) => a - b)[(counts.size - 1) >> 1] ?? 0;
  return posts.filter((_, index) => turns[index]! <= 2 * median);
}

/** The accounts that many posts are addressed to, which are the brand's even where no topic says so. */
function commonMentions(texts: string[]): string[] {
  const counts = new Map<string, number>();
  for (const text of texts) {
    for (const name of new Set(text.toLowerCase().match(/(?<=(?<!\w)@)\w+/g)))
      counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  return [...counts]
    .filter(([, count]) => count >= Math.max(FEWEST_TEXTS, 0.05 * texts.length))
    .map(([name]) => name);
}

/**
 * Drops the word for the product itself, such as "app" or "hotel", and its synonyms. It is far commoner than
 * other keywords, whatever the sentiment, and it comes with all of them, where a cause comes with a few.
 */
function withoutGenericWords(keywords: Keyword[], { own, other }: Counts): Keyword[] {
  const commonest = keywords.filter(({ stems }) => stems.length === 1).slice(0, 13);
  const generic = commonest.filter((keyword) => {
    const share = keyword.texts.length / own;
    if (share < 0.12 || keyword.texts.length < 1.8 * (commonest[5]?.texts.length ?? Infinity)) return false;
    if (keyword.otherTexts.length < Math.max(2, 0.3 * share * other)) return false;
    const texts = new Set(keyword.texts);
    const companions = commonest.filter(
      (next) => next.texts.filter((text) => texts.has(text)).length >= 0.6 * share * next.texts.length,
    );
    return companions.length > commonest.length / 2;
  });
  return keywords.filter(
    (keyword) =>
      !generic.some(
        (word) =>
          word === keyword ||
          (keyword.stems.length > 1 && keyword.stems.includes(word.stems[0]!)) ||
          dot(word.vector, keyword.vector) > 0.75,
      ),
  );
}

/** Greedy set cover: takes the cluster that accounts for the most texts that no earlier one did. */
function chooseClusters(
  clusters: Cluster[],
  counts: Counts,
  { onlyNew, limit }: ThemeQuestion,
): { cluster: Cluster; score: number }[] {
  const fewest = Math.max(FEWEST_TEXTS, LEAST_SHARE * counts.own);
  const options = clusters
    .filter((cluster) => cluster.size >= fewest)
    .map((cluster) => {
      const keyness = new Map<number, number>();
      for (const keyword of cluster.keywords) {
        for (const text of keyword.texts)
          keyness.set(text, Math.max(keyness.get(text) ?? 0, keyword.keyness));
      }
      const hits = {
        own: keyness.size,
        other: new Set(cluster.keywords.flatMap(({ otherTexts }) => otherTexts)).size,
      };
      return { cluster, keyness, boost: onlyNew ? novelty(hits, counts) : distinctness(hits, counts) };
    });

  const covered = new Set<number>();
  const chosen: { cluster: Cluster; score: number }[] = [];
  while (chosen.length < limit) {
    let best: { cluster: Cluster; score: number } | undefined;
    for (const { cluster, keyness, boost } of options) {
      if (chosen.some((earlier) => earlier.cluster === cluster)) continue;
      let [fresh, gain] = [0, 0];
      for (const [text, value] of keyness) {
        if (!covered.has(text)) fresh++;
        gain += covered.has(text) ? value * SHARED_TEXT_WEIGHT : value;
      }
      const score = (gain * boost) / counts.own;
      if (fresh >= Math.max(2, 0.15 * keyness.size) && score > (best?.score ?? 0)) best = { cluster, score };
    }
    if (!best) break;
    chosen.push(best);
    for (const text of best.cluster.keywords.flatMap(({ texts }) => texts)) covered.add(text);
  }
  return chosen;
}

/** A subject that both sides speak of alike explains less, but is still a subject. */
function distinctness(hits: Counts, counts: Counts): number {
  const expected = (hits.own / counts.own) * counts.other;
  return Math.sqrt(Math.min(2, Math.max(0.4, (expected + 3) / (hits.other + 3))));
}

/** The part of a subject's share that it did not have before; 0 unless the growth is clear. */
function novelty(hits: Counts, counts: Counts): number {
  // Where there were hardly any such posts before, every subject is new.
  const before = Math.max(counts.other, 30);
  const part = 1 - hits.other / before / (hits.own / counts.own);
  return part >= 0.25 && contrast(hits.own, counts.own, hits.other, before) >= 2.5 ? part : 0;
}

/** Short texts that hold several of the theme's words. */
function examplesOf({ keywords }: Cluster, words: string[], texts: string[]): number[] {
  const scores = new Map<number, number>();
  for (const keyword of keywords.filter(
    ({ forms }) => forms.every(({ text }) => words.includes(text)) || words[0] === forms[0]!.text,
  )) {
    for (const text of keyword.texts)
      scores.set(text, (scores.get(text) ?? 0) + Math.log1p(keyword.texts.length));
  }
  return [...scores]
    .map(([index, score]) => ({ index, score: score / (200 + Math.abs(texts[index]!.length - 100)) }))
    .sort((a, b) => b.score - a.score)
    .slice(0, EXAMPLES)
    .map(({ index }) => index);
}
