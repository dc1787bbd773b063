import { wordsOf } from '@undertone/core';
import { buildCorpus, removePhrases } from '../text/corpus.js';
import { keyOf } from '../text/tokens.js';
import { chooseClusters } from './choose.js';
import { type Cluster, clusterKeywords } from './clusters.js';
import { withoutGenericWords } from './generic-words.js';
import { findKeywords } from './keywords.js';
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
  /** Posts to compare with: those of the opposite sentiment or, with `onlyNew`, of the time before. */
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
  /** The share of the posts that the theme covers, not counting what earlier themes cover. */
  score: number;
  /** Indexes into `posts`, the most telling first. */
  examples: number[];
}

const EXAMPLES = 3;

/** The subjects that most of the posts are about, with little overlap, the largest first. */
export function rankThemes(question: ThemeQuestion): RankedTheme[] {
  // The corpus calls its sides negative and positive, whatever they hold.
  const posts = {
    negative: withoutLoudAuthors(question.posts),
    positive: withoutLoudAuthors(question.others),
  };
  const texts = posts.negative.map(({ text }) => text);
  const corpus = buildCorpus({ negative: texts, positive: posts.positive.map(({ text }) => text) });
  removePhrases(corpus, question.ignore);
  const own = corpus.texts.filter(({ side }) => side === 'negative').length;
  const counts = { own, other: corpus.texts.length - own };

  const languages = corpus.texts.map(({ side, index }) => posts[side][index]!.language);
  const wordOf = vocabularyOf(corpus, languages);
  const names = [...question.ignore, ...commonMentions(texts)].map((name) => wordsOf(name).join(' '));
  const keywords = withoutGenericWords(findKeywords(corpus, wordOf, 'negative', new Set(names)), counts);
  const clusters = clusterKeywords(keywords, texts.length);

  return chooseClusters(clusters, counts, question).flatMap(({ cluster, score }) => {
    const words = searchWords(cluster.keywords, question.searchLength);
    if (words.length === 0) return [];
    const label = labelOf(leadKeyword(cluster), texts);
    const examples = examplesOf(cluster, words, texts).map((index) => posts.negative[index]!);
    return { label, words, score, examples: examples.map((post) => question.posts.indexOf(post)) };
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

/** The accounts that many posts mention. They count as the brand's own, even if no topic names them. */
function commonMentions(texts: string[]): string[] {
  const counts = new Map<string, number>();
  for (const text of texts) {
    for (const name of new Set(text.toLowerCase().match(/(?<=(?<!\w)@)\w+/g)))
      counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  return [...counts].filter(([, count]) => count >= Math.max(3, 0.05 * texts.length)).map(([name]) => name);
}

/** Short texts that hold several of the theme's words. */
function examplesOf({ keywords }: Cluster, words: string[], texts: string[]): number[] {
  const scores = new Map<number, number>();
  for (const keyword of keywords) {
    if (!words.includes(keyword.forms[0]!.text)) continue;
    for (const text of keyword.texts)
      scores.set(text, (scores.get(text) ?? 0) + Math.log1p(keyword.texts.length));
  }
  return (
    [...scores]
      .map(([index, score]) => ({ index, score: score / (200 + Math.abs(texts[index]!.length - 100)) }))
      .sort((a, b) => b.score - a.score)
      .slice(0, 10 * EXAMPLES)
      .map(({ index }) => index)
      // The search may have had no room for the form that a text holds.
      .filter((index) => holdsAny(texts[index]!, words))
      .slice(0, EXAMPLES)
  );
}

function holdsAny(text: string, words: string[]): boolean {
  const key = keyOf(text);
  return words.some((word) => key.includes(keyOf(word)));
}
