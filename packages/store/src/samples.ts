import { SAMPLE_SOURCE } from '@undertone/core';
import { type Database, type Queryable, transaction } from './database.js';
import { lock } from './locks.js';

/**
 * The end time of the sample week, or undefined if there is none to send. Only an installation with no posts
 * and no real source gets a sample week, with these topics.
 */
export function beginSampleWeek(db: Database, topics: string[]): Promise<Date | undefined> {
  return transaction(db, async (tx) => {
    await lock(tx, 'topics');
    await tx.query(
      `with week as (
         insert into sample_week (ends_at, topics)
         select now(), $1
         where not exists (select from posts) and not exists (select from inbox)
           and not exists (select from source_statuses where name <> $2)
         on conflict do nothing returning topics
       )
       insert into topics (name, terms, exclude, languages, from_settings)
       select name, array[name], '{}', '{}', true from week, unnest(topics) name on conflict do nothing`,
      [topics, SAMPLE_SOURCE],
    );
    const { rows } = await tx.query<{ ends_at: Date | null }>('select ends_at from sample_week');
    return rows[0]?.ends_at ?? undefined;
  });
}

/** Makes sure that the sample week is not sent from now on. */
export async function closeSampleWeek(db: Queryable): Promise<void> {
  await db.query(
    'insert into sample_week default values on conflict (only_row) do update set ends_at = null',
  );
}

/** Drops the sample topics, except those that a person has saved. */
export async function dropSampleTopics(db: Queryable): Promise<void> {
  await db.query(
    'delete from topics where from_settings and name in (select unnest(topics) from sample_week)',
  );
}

/** Drops the topic that is there only because TOPICS is not set, unless it has real posts. */
export async function dropDefaultTopic(db: Queryable, name: string): Promise<void> {
  await db.query(
    `delete from topics where name = $1 and from_settings
       and not exists (select from rollups where minutes = 1440 and topic = $1 and source <> $2)`,
    [name, SAMPLE_SOURCE],
  );
}
