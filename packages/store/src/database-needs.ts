// What Undertone needs of a database. The start and `doctor` both go by these, so they cannot disagree.
import { type Settings, UserError } from '@undertone/core';
import { OWN_SCHEMA } from './database-errors.js';
import { type Database, type Queryable, queryRow } from './database.js';

const OLDEST_POSTGRES = 14;
const POOLING_ROUNDS = 3;
const CREATED_NAME = /^create (?:table|sequence|type|view) (\w+)/gm;

export async function requireSupportedServer(db: Queryable): Promise<void> {
  const { major, encoding, writable } = await queryRow<{
    major: number;
    encoding: string;
    writable: boolean;
  }>(
    db,
    `select current_setting('server_version_num')::int / 10000 as major, current_setting('server_encoding') as encoding,
       current_setting('transaction_read_only') = 'off' as writable`,
  );
  if (major < OLDEST_POSTGRES || encoding !== 'UTF8') {
    throw new UserError(
      `DATABASE_URL leads to Postgres ${major} in ${encoding}; Undertone needs ${OLDEST_POSTGRES} or later, in UTF8`,
    );
  }
  if (!writable) {
    throw new UserError(
      'DATABASE_URL leads to a Postgres that is read-only. Name the primary server, or add storage if its disk is full',
    );
  }
}

/** Throws unless the services that these settings start can keep their sessions, and create their schemas. */
export async function requireServiceAccess(
  db: Database,
  { hub, redisUrl }: Pick<Settings, 'hub' | 'redisUrl'>,
): Promise<void> {
  if (await sharesConnections(db)) {
    throw new UserError(
      'DATABASE_URL leads to a pooler, such as PgBouncer, in transaction mode. Undertone holds locks and settings ' +
        'on its connections: set pool_mode = session, or connect to Postgres directly',
    );
  }
  const schemas = [...(hub.local ? ['local_hub'] : []), ...(redisUrl === undefined ? ['bullmq'] : [])];
  const { grant } = await queryRow<{ grant: string | null }>(
    db,
    `select case when not has_database_privilege(current_database(), 'create')
       then format('grant create on database %I to %I', current_database(), current_user) end as grant`,
  );
  if (schemas.length > 0 && grant !== null) {
    const grants = [grant, await missingSchemaGrant(db)].filter(Boolean).join('; ');
    throw new UserError(
      `The user in DATABASE_URL may not create the schema ${schemas.join(' or ')}. As the database's owner, run: ${grants}`,
    );
  }
  const { rows } = await db.query<{ name: string; owner: string }>(
    `select nspname as name, nspowner::regrole as owner from pg_namespace
     where nspname = any($1) and not pg_has_role(nspowner, 'usage') and not has_schema_privilege(oid, 'create')`,
    [schemas],
  );
  if (rows[0]) {
    throw new UserError(
      `The schema ${rows[0].name} belongs to ${rows[0].owner}. Name that user in DATABASE_URL, or give Undertone a database of its own`,
    );
  }
}

/** Throws unless the user may run the `missing` migrations, and nothing of another program's is in their way. */
export async function requireRoomForTables(
  db: Queryable,
  sql: { applied: string[]; missing: string[] },
): Promise<void> {
  const ours = sql.applied.flatMap(createdNames);
  const wanted = [...(ours.length === 0 ? ['migrations'] : []), ...sql.missing.flatMap(createdNames)];
  const found = await queryRow<{
    schema: string | null;
    path: string;
    taken: string[];
    closed: string | null;
  }>(
    db,
    `with here as (select oid from pg_namespace where nspname = current_schema)
     select current_schema as schema, current_setting('search_path') as path,
       array(select relname::text from pg_class where relnamespace = (table here) and relname = any($1)
         union select typname from pg_type where typnamespace = (table here) and typname = any($1) order by 1) as taken,
       (select min(relowner::regrole::text) from pg_class
        where relnamespace = (table here) and relname = any($2) and relkind = 'r' and not pg_has_role(relowner, 'usage')
          and ($3 or not has_table_privilege(oid, 'insert'))) as closed`,
    [wanted.filter((name) => !ours.includes(name)), ours, sql.missing.length > 0],
  );
  if (found.schema === null) {
    throw new UserError(
      `The search_path (${found.path}) names no schema that the user in DATABASE_URL may use. Create one: create schema NAME authorization USER`,
    );
  }
  if (found.taken.length > 0) {
    throw new UserError(
      `The schema ${found.schema} already has another program's ${found.taken.join(', ')}. ${OWN_SCHEMA}`,
    );
  }
  if (found.closed !== null) {
    throw new UserError(`Undertone's tables belong to ${found.closed}. Name that user in DATABASE_URL`);
  }
  const grant = sql.missing.length > 0 ? await missingSchemaGrant(db) : null;
  if (grant !== null) {
    throw new UserError(
      `The user in DATABASE_URL may not create tables. As the database's owner, run: ${grant}`,
    );
  }
}

function createdNames(sql: string): string[] {
  return [...sql.matchAll(CREATED_NAME)].map(([, name]) => name!);
}

async function missingSchemaGrant(db: Queryable): Promise<string | null> {
  const { rows } = await db.query<{ grant: string }>(
    `select format('grant create on schema %I to %I', nspname, current_user) as grant
     from pg_namespace where nspname = current_schema and not has_schema_privilege(oid, 'create')`,
  );
  return rows[0]?.grant ?? null;
}

/** Detects transaction pooling, under which two connections do not each keep their own backend. */
async function sharesConnections(db: Database): Promise<boolean> {
  const first = await db.connect();
  try {
    const second = await db.connect();
    try {
      const pairs = new Set<string>();
      const pids = new Set<number>();
      for (let round = 0; round < POOLING_ROUNDS; round++) {
        // Each client asks twice in a row, or a pooler that alternates two backends would go unnoticed.
        for (const client of [first, first, second, second]) {
          const { pid } = await queryRow<{ pid: number }>(client, 'select pg_backend_pid() as pid');
          pairs.add(`${client === first} ${pid}`);
          pids.add(pid);
        }
      }
      return pairs.size !== 2 || pids.size !== 2;
    } finally {
      second.release();
    }
  } finally {
    first.release();
  }
}
