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
