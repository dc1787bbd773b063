import { type Keyword, weightOf } from './keywords.js';
import { addTo, DIMENSIONS, dot, type Vector } from './vectors.js';

/** Keywords that speak of one subject. */
export interface Cluster {
  keywords: Keyword[];
  /** The weighted mean of their vectors, so that the dot product of two is the mean similarity of their words. */
  mean: Vector;
  weight: number;
  /** A bit for each text that contains one of the keywords. `size` is the number of bits set. */
  texts: Int32Array;
  size: number;
}

/** The closeness that two small clusters need. It grows with the smaller one's share of the texts, up to a limit. */
const LEAST_CLOSENESS = 0.31;
const CLOSENESS_PER_SHARE = 2.5;
const MOST_CLOSENESS = 0.58;
/** What sharing all texts adds to the similarity of meaning. */
const COOCCURRENCE_WEIGHT = 0.8;
const CLUSTERED_KEYWORDS = 300;
/** Each remaining keyword may join one of this many top clusters, if it is at least this similar to it. */
const EXTENDED_CLUSTERS = 40;
const RARE_WORD_SIMILARITY = 0.45;
/** A word that is no more common here than elsewhere must be more similar, as it brings unrelated texts. */
const COMMON_WORD_SIMILARITY = 0.6;

/**
 * Agglomerative clustering with average linkage: the two closest clusters are merged until none are close
 * enough. Only the weightiest keywords take part, for speed. The rest then join the cluster nearest in meaning.
 */
export function clusterKeywords(keywords: Keyword[], textCount: number): Cluster[] {
  const core = keywords.filter((keyword) => keyword.keyness > 0).slice(0, CLUSTERED_KEYWORDS);
  const clusters: (Cluster | undefined)[] = core.map((keyword) => toCluster(keyword, textCount));
  const margins = clusters.map((a, row) =>
    new Float32Array(row).map((_, column) => margin(a!, clusters[column]!, textCount)),
  );

  for (let pair; (pair = bestPair(margins));) {
    const [merged, kept] = pair;
    merge(clusters[kept]!, clusters[merged]!);
    clusters[merged] = undefined;
    margins[merged] = new Float32Array(0);
    clusters.forEach((other, index) => {
      if (other && index > merged) margins[index]![merged] = 0;
      if (other && index !== kept)
        margins[Math.max(index, kept)]![Math.min(index, kept)] = margin(clusters[kept]!, other, textCount);
    });
  }

  const found = clusters.filter((cluster) => cluster !== undefined);
  const clustered = new Set(core);
  addSynonyms(
    found,
    keywords.filter((keyword) => !clustered.has(keyword)),
  );
  return found;
}

/** By how much two clusters are closer than they must be: in meaning, and by turning up in the same texts. */
function margin(a: Cluster, b: Cluster, textCount: number): number {
  const smaller = Math.min(a.size, b.size);
  const beyondChance = countBoth(a.texts, b.texts) - 1 - (a.size * b.size) / textCount;
  const together = Math.max(0, beyondChance) / (smaller + 2);
  // Small subjects are pooled, but two that are each common stay apart unless they are nearly the same.
  const needed = Math.min(
    MOST_CLOSENESS,
    LEAST_CLOSENESS + (CLOSENESS_PER_SHARE * smaller) / (textCount + 100),
  );
  return dot(a.mean, b.mean) + COOCCURRENCE_WEIGHT * together - needed;
}

function bestPair(margins: Float32Array[]): [number, number] | undefined {
  let best = 0;
  let pair: [number, number] | undefined;
  for (let row = 0; row < margins.length; row++) {
    const values = margins[row]!;
    for (let column = 0; column < values.length; column++) {
      if (values[column]! <= best) continue;
      best = values[column]!;
      pair = [row, column];
    }
  }
  return pair;
}

function addSynonyms(clusters: Cluster[], keywords: Keyword[]): void {
  const largest = clusters.toSorted((a, b) => b.weight - a.weight).slice(0, EXTENDED_CLUSTERS);
  for (const keyword of keywords) {
    let nearest: Cluster | undefined;
    let best =
      keyword.texts.length > 2 && keyword.keyness === 0 ? COMMON_WORD_SIMILARITY : RARE_WORD_SIMILARITY;
    for (const cluster of largest) {
      const similarity = dot(keyword.vector, cluster.mean);
      if (similarity > best) [best, nearest] = [similarity, cluster];
    }
    nearest?.keywords.push(keyword);
  }
}

function toCluster(keyword: Keyword, textCount: number): Cluster {
  const texts = new Int32Array(Math.ceil(textCount / 32));
  for (const text of keyword.texts) texts[text >> 5]! |= 1 << text;
  return {
    keywords: [keyword],
    mean: keyword.vector,
    weight: weightOf(keyword),
    texts,
    size: keyword.texts.length,
  };
}

function merge(kept: Cluster, other: Cluster): void {
  const weight = kept.weight + other.weight;
  const mean = new Float32Array(DIMENSIONS);
  addTo(mean, kept.mean, kept.weight / weight);
  addTo(mean, other.mean, other.weight / weight);
  const texts = kept.texts.map((bits, at) => bits | other.texts[at]!);
  Object.assign(kept, {
    keywords: [...kept.keywords, ...other.keywords],
    mean,
    weight,
    texts,
    size: countBoth(texts, texts),
  });
}

function countBoth(a: Int32Array, b: Int32Array): number {
  let count = 0;
  for (let at = 0; at < a.length; at++)
    for (let bits = a[at]! & b[at]!; bits !== 0; bits &= bits - 1) count++;
  return count;
}
