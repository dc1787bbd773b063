import { contrast } from '../contrast.js';
import type { Cluster } from './clusters.js';
import type { Counts } from './generic-words.js';

interface Choice {
  cluster: Cluster;
  score: number;
}

const FEWEST_TEXTS = 3;
const LEAST_SHARE = 0.005;
/** The weight of a text that an earlier theme already covers. */
const SHARED_TEXT_WEIGHT = 0.25;
/** A theme must have at least this part of the uncovered texts that chance alone would give it. */
const LEAST_UNCOVERED_SHARE = 0.25;
const MOST_OVERLAP = 0.9;
const LEAST_NEW_PART = 0.25;
const LEAST_Z = 2.5;

/** Greedy set cover: takes the cluster that accounts for the most texts that no earlier one did. */
export function chooseClusters(
  clusters: Cluster[],
  counts: Counts,
  { onlyNew, limit }: { onlyNew: boolean; limit: number },
): Choice[] {
  const fewest = Math.max(FEWEST_TEXTS, LEAST_SHARE * counts.own);
  let options = clusters
    .filter((cluster) => cluster.size >= fewest && isMoreThanChance(cluster))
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
  const chosen: Choice[] = [];
  while (chosen.length < limit) {
    let best: Choice | undefined;
    // Long texts have several subjects each, so the first few themes can cover nearly all of them.
    const leastUncovered = LEAST_UNCOVERED_SHARE * (1 - covered.size / counts.own);
    for (const { cluster, keyness, boost } of options) {
      let [uncovered, gain] = [0, 0];
      for (const [text, value] of keyness) {
        if (!covered.has(text)) uncovered++;
        gain += covered.has(text) ? value * SHARED_TEXT_WEIGHT : value;
      }
      const score = (gain * boost) / counts.own;
      if (uncovered >= leastUncovered * keyness.size && score > (best?.score ?? 0)) best = { cluster, score };
    }
    if (!best) break;
    chosen.push(best);
    const texts = new Set(best.cluster.keywords.flatMap((keyword) => keyword.texts));
    for (const text of texts) covered.add(text);
    // A cluster on nearly the same texts is the same theme in other words, so it is dropped.
    options = options.filter(({ keyness }) => overlap([...keyness.keys()], texts) < MOST_OVERLAP);
  }
  return chosen;
}

function overlap(some: number[], others: Set<number>): number {
  const shared = some.filter((text) => others.has(text)).length;
  return shared / (some.length + others.size - shared);
}

/** Among a few posts, any three words used once can seem to belong together. */
function isMoreThanChance({ keywords, size }: Cluster): boolean {
  const commonest = Math.max(...keywords.map(({ texts, keyness }) => (keyness > 0 ? texts.length : 0)));
  return commonest + size >= 2 * FEWEST_TEXTS;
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
  return part >= LEAST_NEW_PART && contrast(hits.own, counts.own, hits.other, before) >= LEAST_Z ? part : 0;
}
