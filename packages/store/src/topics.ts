import {
  type Settings,
  type Topic,
  TOPIC_DEFAULTS,
  type TopicMatcher,
  topicMatcher,
  type TopicTagger,
  topicTagger,
  unquoteTerm,
} from '@undertone/core';
import { type Database, type Queryable, queryRow, type Transaction, transaction } from './database.js';
import { lock, POSTS_LOCK } from './locks.js';

type TopicRow = Topic & { options: Partial<Topic> };
const TOPIC_COLUMNS = 'name, terms, exclude, languages, options';

export async function listTopics(db: Queryable): Promise<Required<Topic>[]> {
  return (await db.query<TopicRow>(`select ${TOPIC_COLUMNS} from topics order by name`)).rows.map(toTopic);
}

/** An optional field that is left out keeps its stored value. With `retag`, stored posts follow in the background. */
export async function saveTopic(
  db: Database,
  { name, terms, exclude, languages, ...options }: Topic,
  { retag = false } = {},
): Promise<Required<Topic>> {
  return transaction(db, async (tx) => {
    const row = await queryRow<TopicRow>(
      tx,
      `insert into topics (${TOPIC_COLUMNS}, from_settings) values ($1, $2, $3, $4, $5, false)
       on conflict (name) do update
       set terms = $2, exclude = $3, languages = $4, options = topics.options || $5, from_settings = false
       returning ${TOPIC_COLUMNS}`,
      [name, terms, exclude, languages, JSON.stringify(options)],
    );
    if (retag) await startRetag(tx, [name]);
    return toTopic(row);
  });
}

/** Creates those of these topics that do not exist. They match no text, and no source follows them. */
export async function addTopicsWithoutTerms(db: Queryable, names: string[]): Promise<void> {
  await db.query(
    `insert into topics (name, terms, exclude, languages, from_settings)
     select unnest($1::text[]), '{}', '{}', '{}', false on conflict do nothing`,
    [names],
  );
}

/** With `retag`, stored posts lose the tag in the background, unless it was given to them. */
export async function deleteTopic(db: Database, name: string, { retag = false } = {}): Promise<boolean> {
  return transaction(db, async (tx) => {
    if ((await tx.query('delete from topics where name = $1', [name])).rowCount === 0) return false;
    if (retag) await startRetag(tx, [name]);
    else await leaveOutOfRetag(tx, [name]);
    return true;
  });
}

/**
 * Creates the topics of TOPICS and LANGUAGES at the first start, and again only when those are set to
 * something new. Stored posts get their tags. Topics saved through the API are never touched.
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
    await tx.query('delete from topic_settings');
    await tx.query('insert into topic_settings (topics) values ($1)', [topics]);
    const dropped = await tx.query<{ name: string }>('delete from topics where from_settings returning name');
    const added = await tx.query<{ name: string }>(
      `insert into topics (name, terms, exclude, languages, from_settings)
       select *, true from json_to_recordset($1) as t (name text, terms text[], exclude text[], languages text[])
       on conflict do nothing returning name`,
      [topics],
    );
    await lock(tx, POSTS_LOCK);
    await leaveOutOfRetag(
      tx,
      dropped.rows.map(({ name }) => name),
    );
    await startRetag(
      tx,
      added.rows.map(({ name }) => name),
    );
  });
}

export interface CurrentTopics {
  topics: Required<Topic>[];
  match: TopicMatcher;
  tag: TopicTagger;
}

/**
 * Reads the topics afresh at each call, and returns the same object for as long as they are unchanged.
 * A call may name a transaction to read them in.
 */
export function topicReader(db: Database): (tx?: Transaction) => Promise<CurrentTopics> {
  let cached: { json: string; current: CurrentTopics } | undefined;
  return async (tx) => {
    const topics = await listTopics(tx ?? db);
    const json = JSON.stringify(topics);
    if (cached?.json !== json) {
      const match = topicMatcher(topics);
      cached = { json, current: { topics, match, tag: topicTagger(topics, match) } };
    }
    return cached.current;
  };
}

/** Starts the background pass, or starts it over with these topics added. */
async function startRetag(tx: Transaction, names: string[]): Promise<void> {
  if (names.length === 0) return;
  // Consumers read the topics under this lock, so no post with the old tags can arrive after the pass begins.
  await lock(tx, POSTS_LOCK);
  await tx.query(
    `insert into retag_pass as pass (topics)
     select $1 where exists (select from inbox) or exists (select from posts)
     on conflict (only_row) do update
     set topics = array(select distinct unnest(pass.topics || excluded.topics)),
       position = null, checked = 0, revision = default`,
    [names],
  );
}

/** Keeps a running pass from removing a deleted topic's tag from the posts that it has yet to reach. */
async function leaveOutOfRetag(tx: Transaction, names: string[]): Promise<void> {
  await tx.query(
    `update retag_pass set topics = array(select unnest(topics) except select unnest($1::text[])), revision = default
     where topics && $1`,
    [names],
  );
}

/** Quotes are dropped on reading, which covers terms from the API, from TOPICS and from older versions. */
function toTopic({ options, ...topic }: TopicRow): Required<Topic> {
  const unquoted = (terms: string[]): string[] => [...new Set(terms.map(unquoteTerm))];
  return {
    ...topic,
    terms: unquoted(topic.terms),
    exclude: unquoted(topic.exclude),
    ...TOPIC_DEFAULTS,
    ...options,
  };
}
