// A producer runs the sources in its own SOURCES, so that replicas can differ. A person's switch overrides
// that in all replicas, until one starts with a SOURCES that is new.
import { type Settings, SOURCE_NAMES, type SourceName, SOURCES } from '@undertone/core';
import { type Database, type Queryable, type Transaction, transaction } from './database.js';
import { lock } from './locks.js';
import { dropSampleTopics } from './samples.js';
import { STARTING } from './source-status.js';

type SourceSettings = Pick<Settings, 'sources' | 'sourcesGiven'>;

/** The sources that are on in any replica. A source has a status row from the moment it is switched on. */
export async function enabledSources(db: Queryable): Promise<SourceName[]> {
  const { rows } = await db.query<{ name: SourceName }>('select name from source_statuses');
  const declared = rows.map(({ name }) => name);
  return applySwitches(db, declared);
}

/** These sources, with those that a person switched on and without those switched off. */
export async function applySwitches(db: Queryable, names: SourceName[]): Promise<SourceName[]> {
  const sql = 'select name, enabled from source_switches';
  const { rows } = await db.query<{ name: string; enabled: boolean }>(sql);
  return SOURCE_NAMES.filter(
    (name) => rows.find((row) => row.name === name)?.enabled ?? names.includes(name),
  );
}

/** Switches sources on or off. The producer acts on this within a second. */
export function switchSources(db: Database, names: SourceName[], enabled: boolean): Promise<void> {
  return transaction(db, async (tx) => {
    await lock(tx, 'topics');
    await tx.query(
      `insert into source_switches (name, enabled) select unnest($1::text[]), $2
       on conflict (name) do update set enabled = $2`,
      [names, enabled],
    );
    if (enabled) await markStarting(tx, names);
  });
}

/** SOURCES, or if it is not set, what it was last set to. */
export async function configuredSources(db: Queryable, settings: SourceSettings): Promise<SourceName[]> {
  if (settings.sourcesGiven) return settings.sources;
  const { rows } = await db.query<{ names: SourceName[] }>('select names from source_settings where latest');
  return rows[0]?.names ?? settings.sources;
}

/** Applies SOURCES at a producer's start, and returns its configured sources. */
export function seedSources(db: Database, settings: SourceSettings): Promise<SourceName[]> {
  return transaction(db, async (tx) => {
    await lock(tx, 'topics');
    const configured = await configuredSources(tx, settings);
    const known = await tx.query('select from source_settings where names = $1', [configured]);
    if (known.rowCount === 0) {
      const earlier = await tx.query('delete from source_settings');
      // Switches are kept at the very first start, since the API may have been used before any producer ran.
      if (earlier.rowCount !== 0) await tx.query('delete from source_switches');
      await rememberSources(tx, configured);
    }
    await tx.query('update source_settings set latest = (names = $1)', [configured]);
    const names = await applySwitches(tx, configured);
    // If another replica runs one of these sources, its next report restores the row.
    await tx.query('delete from source_statuses where name <> all($1)', [names]);
    await markStarting(tx, names);
    return configured;
  });
}

/**
 * A running producer repeats this, so that its SOURCES does not look new if it restarts after a producer with
 * other SOURCES has started.
 */
export async function rememberSources(db: Queryable, configured: SourceName[]): Promise<void> {
  await db.query('insert into source_settings (names) values ($1) on conflict do nothing', [configured]);
}

/** Drops what is kept of a source that has stopped, so that it starts afresh, with history, if it is switched on again. */
export async function forgetSource(db: Queryable, name: SourceName): Promise<void> {
  // A cursor with no key is kept. It belongs to a stream or a paid search, which resumes where it stopped.
  await db.query(`delete from source_cursors where source = $1 and key <> ''`, [name]);
  await db.query('delete from source_statuses where name = $1', [name]);
}

async function markStarting(tx: Transaction, names: SourceName[]): Promise<void> {
  // The sample topics are dropped, so that no real service is searched for made-up products.
  if (names.some((name) => !SOURCES[name].sample)) await dropSampleTopics(tx);
  await tx.query(
    `insert into source_statuses (name, state, reason, seen_at)
     select unnest($1::text[]), 'paused', $2, now() on conflict do nothing`,
    [names, STARTING],
  );
}
