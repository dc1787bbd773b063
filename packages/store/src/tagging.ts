import { type Topic, topicTagger } from '@undertone/core';
import type { Queryable } from './database.js';
import { legacyMatcher } from './legacy-matcher.js';
import type { TaggedRow } from './tagged-rows.js';

export type Retagger = (row: TaggedRow) => TaggedRow;

/**
 * Gives a function that sets a row's tags for the topics in `names` anew, and keeps its other tags.
 * A name that is not among `topics` matches nothing.
 */
export async function createRetagger(db: Queryable, names: string[], topics: Topic[]): Promise<Retagger> {
  const renewed = new Set(names);
  const tag = topicTagger(topics.filter(({ name }) => renewed.has(name)));
  const withFacts = legacyFacts((await db.query<Topic>('select * from legacy_topics')).rows);
  return (stored) => {
    const row = stored.legacy ? withFacts(stored) : stored;
    const kept = row.topics.filter((name) => !renewed.has(name));
    return { ...row, topics: [...kept, ...tag(row).filter((name) => renewed.has(name))].sort() };
  };
}

/** Works out a legacy row's given topics and declared language from the topics that it was tagged by. */
function legacyFacts(topics: Topic[]): Retagger {
  const match = legacyMatcher(topics);
  const languagesOf = new Map(topics.map(({ name, languages }) => [name, languages]));
  return (row) => {
    const explained = match(row.text, row.topics);
    const unexplained = row.topics.filter((name) => !explained.includes(name));
    // A post outside a topic's languages matches only if it came with none, so this language was detected.
    const detected = explained.some((name) => {
      const languages = languagesOf.get(name)!;
      return languages.length > 0 && !languages.includes(row.language ?? '');
    });
    const givenTopics = [...new Set([...row.givenTopics, ...unexplained])].sort();
    return { ...row, givenTopics, language: detected ? null : row.language };
  };
}
