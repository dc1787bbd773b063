import type { PostKey } from '@undertone/core';
import { type Database, type Queryable, queryRow, transaction } from './database.js';
import { eraseInSteps } from './deletions.js';
import { lock, POSTS_LOCK } from './locks.js';

export interface ImportRecord {
  id: string;
  name: string | null;
  sources: string[];
}

const MOST_LISTED = 50;
const KEYS = 'unnest($1::text[], $2::text[]) as k (source, id)';

/** Records an import, or updates the list of sources that it has added posts to. */
export async function saveImport(db: Queryable, { id, name, sources }: ImportRecord): Promise<void> {
  await db.query(
    'insert into imports (id, name, sources) values ($1, $2, $3) on conflict (id) do update set sources = $3',
    [id, name, sources],
  );
}

export async function saveImportChecksum(db: Queryable, id: string, checksum: string): Promise<void> {
  await db.query('update imports set checksum = $2 where id = $1', [id, checksum]);
}

/** Drops the record of an import that added nothing, unless it is the first to give its sources a name. */
export async function forgetImport(db: Queryable, id: string): Promise<void> {
  await db.query(
    `delete from imports own where id = $1 and (name is null or exists (
       select from imports where sources @> own.sources and id <> $1 and name is not null and not undone))`,
    [id],
  );
}

/** The latest imports whose posts are still there. */
export async function listImports(
  db: Queryable,
): Promise<(ImportRecord & { importedAt: string; posts: number })[]> {
  const { rows } = await db.query<ImportRecord & { imported_at: Date; posts: number }>(
    `with waiting as materialized (
       select import_id, count(*) as posts from inbox where import_id is not null group by import_id
     )
     select id, name, sources, imported_at, coalesce(waiting.posts, 0) + (select count(*) from posts where import_id = i.id) as posts
     from imports i left join waiting on import_id = id
     where not undone and (waiting.posts > 0 or exists (select from posts where import_id = i.id))
     order by imported_at desc limit ${MOST_LISTED}`,
  );
  return rows.map(({ imported_at: time, ...row }) => ({ ...row, importedAt: time.toISOString() }));
}

/**
 * Removes the posts that an import added, and turns away those still in the hub. Importing the file again
 * brings them back. Returns their number, or undefined if there is no such import.
 */
export async function undoImport(db: Database, id: string): Promise<number | undefined> {
  const { rowCount } = await transaction(db, async (tx) => {
    // Consumers look for undone imports under this lock.
    await lock(tx, POSTS_LOCK);
    return tx.query('update imports set undone = true where id = $1', [id]);
  });
  return rowCount === 0 ? undefined : eraseInSteps(db, { where: 'import_id = $1', values: [id] });
}

/** Moves these posts from their earlier imports to the import `id`. Returns the earlier imports' ids. */
export async function takeOverPosts(db: Database, id: string, keys: PostKey[]): Promise<string[]> {
  const found = (table: string): string => `
    select old.* from ${KEYS}, lateral (
      select ctid as row_id, import_id from ${table} where source = k.source and id = k.id and import_id <> $3 limit 1
    ) old`;
  return transaction(db, async (tx) => {
    await lock(tx, POSTS_LOCK);
    const { earlier } = await queryRow<{ earlier: string[] }>(
      tx,
      `with waiting as (${found('inbox')}), stored as (${found('posts')}),
       in_inbox as (update inbox set import_id = $3 where ctid = any(array(select row_id from waiting))),
       in_posts as (update posts set import_id = $3 where ctid = any(array(select row_id from stored)))
       select array(select import_id::text from waiting union select import_id::text from stored) as earlier`,
      [...keyValues(keys), id],
    );
    return earlier;
  });
}

/**
 * The earlier imports of the same file that this import replaces. They are those whose posts it took over. If
 * it took over none, it replaces the latest one that has posts.
 */
export async function replacedImports(db: Queryable, id: string, takenFrom: string[]): Promise<string[]> {
  const { rows } = await db.query<{ id: string }>(
    `select id from imports i
     where checksum = (select checksum from imports where id = $1) and id <> $1 and not undone
       and (id = any($2) or exists (select from posts where import_id = i.id) or exists (select from inbox where import_id = i.id))
     order by imported_at desc`,
    [id, takenFrom],
  );
  const ids = rows.map((row) => row.id);
  const mended = ids.filter((one) => takenFrom.includes(one));
  return mended.length > 0 ? mended : ids.slice(0, 1);
}

/** How many of these posts are stored, or waiting to be scored. */
export async function countStored(db: Queryable, keys: PostKey[]): Promise<number> {
  if (keys.length === 0) return 0;
  const { stored } = await queryRow<{ stored: number }>(
    db,
    `select count(*) as stored from ${KEYS}
     where coalesce(
       (select true from posts where source = k.source and id = k.id),
       (select true from inbox where source = k.source and id = k.id))`,
    keyValues(keys),
  );
  return stored;
}

export async function hasPostsOf(db: Queryable, source: string): Promise<boolean> {
  const sql =
    'select exists (select from posts where source = $1) or exists (select from inbox where source = $1) as found';
  return (await queryRow<{ found: boolean }>(db, sql, [source])).found;
}

function keyValues(keys: PostKey[]): string[][] {
  return [keys.map((key) => key.source), keys.map((key) => key.id)];
}
