import type { SourceName } from '@undertone/core';
import type { Database } from '@undertone/store';

export interface StoredCursor<Cursor> {
  load(): Promise<Cursor | undefined>;
  save(cursor: Cursor): Promise<void>;
}

export function storedCursor<Cursor>(db: Database, source: SourceName, key = ''): StoredCursor<Cursor> {
  return {
    async load() {
      const sql = 'select cursor from source_cursors where source = $1 and key = $2';
      return (await db.query<{ cursor: Cursor }>(sql, [source, key])).rows[0]?.cursor;
    },
    async save(cursor) {
      await db.query(
        'insert into source_cursors values ($1, $2, $3) on conflict (source, key) do update set cursor = $3',
        [source, key, JSON.stringify(cursor)],
      );
    },
  };
}

/** Gives each new task its first cursor, drops those of tasks that are gone, and returns all by key. */
export async function fitCursors(
  db: Database,
  source: SourceName,
  tasks: { key: string; first?: unknown }[],
): Promise<Map<string, unknown>> {
  const wanted = tasks.flatMap(({ key, first }) => (first === undefined ? [] : { key, cursor: first }));
  await db.query(
    `with wanted as (select * from jsonb_to_recordset($2) as task (key text, cursor jsonb)),
     gone as (delete from source_cursors where source = $1 and key <> '' and key not in (select key from wanted))
     insert into source_cursors (source, key, cursor) select $1, key, cursor from wanted on conflict do nothing`,
    [source, JSON.stringify(wanted)],
  );
  const sql = 'select key, cursor from source_cursors where source = $1';
  const { rows } = await db.query<{ key: string; cursor: unknown }>(sql, [source]);
  return new Map(rows.map(({ key, cursor }) => [key, cursor]));
}
