import type { Database } from '@undertone/store';

/** A collected status, as last published. */
export interface Watched {
  statusId: string;
  uri: string;
  version: number;
}

const WATCHED_FOR = '24 hours';

export interface WatchList {
  add(statuses: Watched[]): Promise<void>;
  due(limit: number): Promise<Watched[]>;
  /** Saves the versions and schedules the next check. The older a status is, the later that is. */
  postpone(statuses: Watched[]): Promise<void>;
  remove(statusId: string): Promise<void>;
}

const GIVEN = 'json_to_recordset($2) as given ("statusId" text, uri text, version float8)';

/** The statuses of one server that are looked at again, at first every `soonestMs`. */
export function watchList(db: Database, server: string, soonestMs: number): WatchList {
  return {
    async add(statuses) {
      await db.query(
        `insert into mastodon_watched (server, status_id, uri, version, check_at)
         select $1, given.*, now() + $3 * interval '1 ms' from ${GIVEN} on conflict do nothing`,
        [server, JSON.stringify(statuses), soonestMs],
      );
    },
    async due(limit) {
      const { rows } = await db.query<Watched>(
        `select status_id as "statusId", uri, version from mastodon_watched
         where server = $1 and check_at <= now() order by check_at limit $2`,
        [server, limit],
      );
      return rows;
    },
    async postpone(statuses) {
      await db.query(
        `update mastodon_watched
         set version = given.version, check_at = now() + greatest($3 * interval '1 ms', (now() - first_seen_at) / 10)
         from ${GIVEN} where server = $1 and status_id = given."statusId"`,
        [server, JSON.stringify(statuses), soonestMs],
      );
      // A status is dropped only after a check, so that edits and deletions during downtime are still seen.
      await db.query(
        `delete from mastodon_watched where server = $1 and status_id = any($2) and first_seen_at < now() - $3::interval`,
        [server, statuses.map(({ statusId }) => statusId), WATCHED_FOR],
      );
    },
    async remove(statusId) {
      await db.query('delete from mastodon_watched where server = $1 and status_id = $2', [server, statusId]);
    },
  };
}
