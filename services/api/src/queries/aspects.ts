import type { Aspect } from '@undertone/core';

export interface AspectCount extends Record<'total' | Aspect['sentiment'], number> {
  target: string;
  assessments: string[];
}

const ASSESSMENTS_SHOWN = 5;

/** The most discussed targets, in any letter case, each with what is most often said of it. */
export function countAspects(aspects: Aspect[], limit: number): AspectCount[] {
  const byTarget = new Map<string, Aspect[]>();
  for (const aspect of aspects) {
    const target = aspect.target.toLowerCase();
    if (!byTarget.get(target)?.push(aspect)) byTarget.set(target, [aspect]);
  }
  return [...byTarget]
    .sort(([a, ofA], [b, ofB]) => ofB.length - ofA.length || a.localeCompare(b))
    .slice(0, limit)
    .map(([target, mentions]) => {
      const counts = { positive: 0, mixed: 0, negative: 0 };
      for (const { sentiment } of mentions) counts[sentiment]++;
      const assessments = commonest(mentions.flatMap((mention) => mention.assessments));
      return { target, total: mentions.length, ...counts, assessments };
    });
}

function commonest(words: string[]): string[] {
  const counts = new Map<string, number>();
  for (const word of words.map((given) => given.toLowerCase())) counts.set(word, (counts.get(word) ?? 0) + 1);
  return [...counts]
    .sort(([, a], [, b]) => b - a)
    .slice(0, ASSESSMENTS_SHOWN)
    .map(([word]) => word);
}
