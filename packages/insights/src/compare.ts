import type { Comparison, Filters, Summary } from '@undertone/contract';
import { countByTopic, type Database } from '@undertone/store';

const FIRST_TIME = Date.parse('0001-01-01T00:00:00Z');

/** Compares the topics, most mentioned first. The `topic` filter picks a row but changes no share. */
export async function compareTopics(db: Database, filters: Filters): Promise<Comparison[]> {
  const before = periodBefore(filters);
  const edges = [
    ...(before ? [Date.parse(before.from)] : []),
    filters.from ? Date.parse(filters.from) : -Infinity,
    filters.to ? Date.parse(filters.to) : Infinity,
  ];
  const topics = [...(await countByTopic(db, { ...filters, topic: undefined }, edges))];
  const mentions = edges
    .slice(1)
    .map((_, at) => topics.reduce((sum, [, counts]) => sum + counts[at]!.total, 0));
  const withShare = (counts: Summary[], at: number): Summary & { share: number } => {
    const summary = counts.at(at)!;
    return { ...summary, share: summary.total === 0 ? 0 : summary.total / mentions.at(at)! };
  };
  return topics
    .filter(([topic]) => !filters.topic || topic === filters.topic)
    .map(([topic, counts]) => ({ topic, ...withShare(counts, -1), previous: before && withShare(counts, 0) }))
    .sort((a, b) => b.total - a.total || a.topic.localeCompare(b.topic));
}

/** The period of equal length just before `from`. Without `to`, the range is taken to end now. */
export function periodBefore({ from, to }: Filters): { from: string; to: string } | null {
  if (!from) return null;
  const length = Math.max((to ? Date.parse(to) : Date.now()) - Date.parse(from), 0);
  return { from: new Date(Math.max(Date.parse(from) - length, FIRST_TIME)).toISOString(), to: from };
}
