import { type Settings, type Topic, type TopicMatcher, topicMatcher } from '@undertone/core';
import { type Database, type Queryable, transaction } from './database.js';
import { lock } from './locks.js';

export async function listTopics(db: Queryable): Promise<Topic[]> {
  return (await db.query<Topic>('select name, terms, exclude, languages from topics order by name')).rows;
}

export async function saveTopic(db: Queryable, topic: Topic): Promise<void> {
  await db.query(
    `insert into topics values ($1, $2, $3, $4, false)
     on conflict (name) do update set terms = $2, exclude = $3, languages = $4, from_settings = false`,
    [topic.name, topic.terms, topic.exclude, topic.languages],
  );
}

export async function deleteTopic(db: Queryable, name: string): Promise<boolean> {
  return (await db.query('delete from topics where name = $1', [name])).rowCount === 1;
}

/**
 * Creates the topics of TOPICS and LANGUAGES at the first start, and again only when those are set to
 * something new. Topics saved through the API are never touched.
 */
export async function seedTopics(
  db: Database,
  { firstTopics, topicsGiven }: Pick<Settings, 'firstTopics' | 'topicsGiven'>,
): Promise<void> {
  const topics = JSON.stringify(firstTopics);
  await transaction(db, async (tx) => {
    await lock(tx, 'topics');
    const [last] = (
      await tx.query<{ same: boolean }>('select topics = $1 as same from topic_settings', [topics])
    ).rows;
    if (last && (last.same || !topicsGiven)) return;
    await tx.query('delete from topic_settings; delete from topics where from_settings');
    await tx.query('insert into topic_settings values ($1)', [topics]);
    await tx.query(
      `insert into topics
       select *, true from json_to_recordset($1) as t (name text, terms text[], exclude text[], languages text[])
       on conflict do nothing`,
      [topics],
    );
  });
}

export interface CurrentTopics {
  topics: Topic[];
  match: TopicMatcher;
}

/** Reads the topics afresh at each call, and returns the same object for as long as they are unchanged. */
export function topicReader(db: Database): () => Promise<CurrentTopics> {
  let cached: { json: string; current: CurrentTopics } | undefined;
  return async () => {
    const topics = await listTopics(db);
    const json = JSON.stringify(topics);
    if (cached?.json !== json) cached = { json, current: { topics, match: topicMatcher(topics) } };
    return cached.current;
  };
}
