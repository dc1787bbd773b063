import { type Settings, SOURCE_NAMES, type SourceName, SOURCES } from '@undertone/core';
import { type Database, type Queryable, type Transaction, transaction } from './database.js';
import { lock } from './locks.js';
import { dropSampleTopics } from './samples.js';

export async function enabledSources(db: Queryable): Promise<SourceName[]> {
  const { rows } = await db.query<{ name: string }>('select name from source_switches where enabled');
  return SOURCE_NAMES.filter((name) => rows.some((row) => row.name === name));
}

/** The producer follows within a second. */
export function switchSources(db: Database, names: SourceName[], enabled: boolean): Promise<void> {
  return transaction(db, async (tx) => {
    await lock(tx, 'topics');
    await setSwitches(tx, names, enabled);
  });
}

/** Applies SOURCES at the first start, and again only when it is set to something new. */
export function seedSources(
  db: Database,
  { sources, sourcesGiven }: Pick<Settings, 'sources' | 'sourcesGiven'>,
): Promise<void> {
  return transaction(db, async (tx) => {
    await lock(tx, 'topics');
    const [last] = (await tx.query<{ names: string[] }>('select names from source_settings')).rows;
    if (last && (!sourcesGiven || last.names.join() === sources.join())) return markStarting(tx);
    await tx.query('delete from source_settings');
    await tx.query('insert into source_settings (names) values ($1)', [sources]);
    // The API may be up before the first producer, and what a person switched then stands.
    const { rows } = await tx.query<{ name: string }>('select name from source_switches');
    const names = SOURCE_NAMES.filter((name) => last ?? !rows.some((row) => row.name === name));
    for (const name of names) await setSwitches(tx, [name], sources.includes(name));
  });
}

/** Drops what is kept of sources that have stopped, so that each starts afresh, with history, if it is switched on again. */
export async function forgetSources(db: Queryable, names: SourceName[]): Promise<void> {
  // A cursor with no key is a stream's or a paid search's, which goes on from where it was.
  await db.query(`delete from source_cursors where source = any($1) and key <> ''`, [names]);
  await db.query('delete from source_statuses where name = any($1)', [names]);
}

async function setSwitches(tx: Transaction, names: SourceName[], enabled: boolean): Promise<void> {
  await tx.query(
    `insert into source_switches (name, enabled) select unnest($1::text[]), $2
     on conflict (name) do update set enabled = $2`,
    [names, enabled],
  );
  // No real service is asked about made-up products.
  if (enabled && names.some((name) => !SOURCES[name].sample)) await dropSampleTopics(tx);
  await markStarting(tx);
}

async function markStarting(tx: Transaction): Promise<void> {
  await tx.query(
    `insert into source_statuses (name, state, reason, seen_at)
     select name, 'paused', 'Starting', now() from source_switches where enabled on conflict do nothing`,
  );
}
