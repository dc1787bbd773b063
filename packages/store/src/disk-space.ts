import {
  diskExhaustedMessage,
  diskFullMessage,
  errorCode,
  isDiskFullError,
  isExhausted,
  lowDiskWarning,
  measureDisk,
  type Settings,
  UserError,
} from '@undertone/core';
import { type Database, type Queryable, queryRow } from './database.js';

interface DiskContext {
  db: Queryable;
  settings: Pick<Settings, 'databaseDir'>;
}

export interface StorageProblem {
  message: string;
  /** False if the problem is only a warning. */
  refusesWrites: boolean;
}

const READ_ONLY =
  'Postgres is read-only, so no posts are taken or scored. A managed server turns so when its disk is ' +
  'nearly full: add storage. Otherwise check that DATABASE_URL leads to the primary server';
const NO_PRIVILEGE = '42501';
// A row of `posts` apart from its text, words and aspects.
const OTHER_ROW_BYTES = 300;
// The bytes written for a post of many rare words, mostly to the search index and the write-ahead log.
const COSTLY_POST_BYTES = 64_000;
const FEWEST_POSTS = 100;
const SAMPLED_PAGES = 200;

/** Throws while the disk has no room for new posts. */
export function requireSpaceToAccept(context: DiskContext): Promise<void> {
  return requireShareOfReserve(context, 1);
}

/**
 * Any other write that grows the database calls this first. Its limit is lower than that for new posts, so
 * that accepted posts still get scored.
 */
export function requireDiskSpace(context: DiskContext): Promise<void> {
  return requireShareOfReserve(context, 0.75);
}

async function requireShareOfReserve({ db, settings }: DiskContext, share: number): Promise<void> {
  const disk = measureDisk(settings.databaseDir);
  if (disk === undefined || disk.free >= share * disk.reserve) return;
  if (isExhausted(disk)) throw new UserError(diskExhaustedMessage(disk.folder));
  // Deleting posts seldom shrinks a file, but new posts can reuse the space inside it.
  if (disk.free > disk.reserve / 2 && (await reusableBytes(db)) > disk.reserve / 8) return;
  throw new UserError(diskFullMessage(disk.folder));
}

/** How many posts may be in the workers' hands at once, so that saving them all cannot use up the reserve. */
export function postsThatFit({ settings }: DiskContext): number {
  const disk = measureDisk(settings.databaseDir);
  if (disk === undefined) return Infinity;
  return Math.max(FEWEST_POSTS, Math.floor((disk.free - disk.reserve) / COSTLY_POST_BYTES));
}

/** Why Postgres cannot store posts now, or soon will not. Throws if Postgres fails for another reason. */
export async function findStorageProblem(context: DiskContext): Promise<StorageProblem | null> {
  const { db, settings } = context;
  try {
    await requireSpaceToAccept(context);
    if (!(await canWrite(db))) return { message: READ_ONLY, refusesWrites: true };
  } catch (error) {
    if (!isDiskFullError(error)) throw error;
    const message = error instanceof UserError ? error.message : diskExhaustedMessage(settings.databaseDir);
    return { message, refusesWrites: true };
  }
  const disk = measureDisk(settings.databaseDir);
  const warning = disk && lowDiskWarning(disk);
  return warning ? { message: warning, refusesWrites: false } : null;
}

/**
 * Small writes still fit into existing pages on a full disk, so this makes Postgres spill a megabyte to a
 * temporary file. That works on any server, needs no rights and leaves nothing behind.
 */
async function canWrite(db: Queryable): Promise<boolean> {
  const { writable } = await queryRow<{ writable: boolean }>(
    db,
    `select current_setting('transaction_read_only') = 'off' as writable, count(*)
     from unnest(array_fill(repeat('x', 1000) || left(set_config('work_mem', '64kB', true), 0), array[1000]))`,
  );
  return writable;
}

/** An estimate of the space that deleted posts have left in their table. */
async function reusableBytes(db: Queryable): Promise<number> {
  const { bytes } = await queryRow<{ bytes: number }>(
    db,
    `with sample as (
       select avg(pg_column_size(text) + pg_column_size(words) + coalesce(pg_column_size(aspects), 0)) as width
       from posts tablesample system ((
         select least(100, ${SAMPLED_PAGES} * 100.0 / greatest(relpages, 1)) from pg_class where oid = 'posts'::regclass
       )) repeatable (1)
     )
     select (pg_table_size(oid) * 0.9 - live * (coalesce(width, 0) + ${OTHER_ROW_BYTES}))::float8 as bytes
     from sample, pg_class, greatest(reltuples, pg_stat_get_live_tuples(oid)) live
     where oid = 'posts'::regclass`,
  );
  return bytes;
}

/** Makes the space of deleted rows usable now, and not when autovacuum comes round to it. */
export async function vacuumDeletedRows(db: Database): Promise<void> {
  const { rows } = await db.query<{ name: string }>(
    `select relid::regclass::text as name from pg_stat_user_tables
     where schemaname in (current_schema, 'local_hub') and n_dead_tup > 0`,
  );
  for (const { name } of rows) await db.query(`vacuum (skip_locked) ${name}`);
}

/** Lets Postgres reuse old log files instead of creating new ones. Does nothing without the privilege. */
export async function recycleWriteAheadLog(db: Database): Promise<void> {
  await db.query('checkpoint').catch((error: unknown) => {
    if (errorCode(error) !== NO_PRIVILEGE) throw error;
  });
}
