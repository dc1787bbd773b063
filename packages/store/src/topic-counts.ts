import { countBetween, type SentimentCounts } from './counts.js';
import type { Database } from './database.js';
import type { PostFilters } from './filters.js';

/** A limit is needed, since a file can give its posts any number of tags that are not topics. */
const MOST_OTHER_TAGS = 100;

/** `countBetween` for each topic, and for the commonest other tags that the matching posts have. */
export async function countByTopic(
  db: Database,
  filters: PostFilters,
  edges: number[],
): Promise<Map<string, SentimentCounts[]>> {
  const { rows } = await db.query<{ topic: string; defined: boolean }>(
    `select name as topic, true as defined from topics
     union all (
       select topic, false from rollups where minutes = 1440 and topic <> '' and topic not in (select name from topics)
       group by topic order by sum(positive + neutral + negative + mixed + unscored) desc, topic limit $1
     )`,
    [MOST_OTHER_TAGS],
  );
  const byTopic = new Map<string, SentimentCounts[]>();
  for (const { topic, defined } of rows) {
    const counts = await countBetween(db, { ...filters, topic }, edges);
    if (defined || counts.at(-1)!.total > 0) byTopic.set(topic, counts);
  }
  return byTopic;
}
