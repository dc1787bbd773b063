import type { Queryable } from '../database.js';
import { readMigrations } from '../migrate.js';

/** `name` is the name in a backup, without our schema. `sql` is the name as Postgres itself quotes it. */
export interface Relation {
  name: string;
  sql: string;
}

export interface Table extends Relation {
  columns: string[];
}

export interface OwnObjects {
  migrations: number[];
  tables: Table[];
  sequences: Relation[];
  types: string[];
  functions: string[];
}

const CREATED =
  /(?:create (?:unlogged |or replace )?(?:table|sequence|type|function)(?: if not exists)?|rename to) (\w+)/gi;

const RELATIONS = `
  with relations as (
    select c.oid, relkind, case when nspname = 'local_hub' then 'local_hub.' else '' end || relname as name
    from pg_class c join pg_namespace n on n.oid = relnamespace
    where relkind in ('r', 'S') and nspname in (current_schema, 'local_hub')
  ),
  own as (select * from relations where name = any($1) or name like 'local\\_hub.%')
  select name, oid::regclass::text as sql, relkind = 'r' as "isTable",
    array(
      select attname::text from pg_attribute
      where attrelid = relations.oid and attnum > 0 and not attisdropped and attgenerated = '' order by attnum
    ) as columns
  from relations
  -- The sequence of an identity column belongs to its table.
  where oid in (
    select oid from own union select objid from pg_depend, own where refobjid = own.oid and deptype = 'i'
  )
  order by name`;

/**
 * What Undertone has made in this database, at whichever version. Other programs may have tables in the same
 * schema, so the names come from the migrations that have run.
 */
export async function findOwnObjects(db: Queryable): Promise<OwnObjects> {
  const started = await db.query(
    `select from pg_tables where schemaname = current_schema and tablename in ('migrations', 'installation')`,
  );
  if (started.rowCount !== 2) return { migrations: [], tables: [], sequences: [], types: [], functions: [] };
  const applied = await db.query<{ version: number }>('select version from migrations order by version');
  const migrations = applied.rows.map(({ version }) => version);
  const names = (await readMigrations(migrations, 'The database'))
    .flatMap((sql) => [...sql.replace(/--.*/g, '').matchAll(CREATED)])
    .map((match) => match[1]!);

  const { rows } = await db.query<Table & { isTable: boolean }>(RELATIONS, [[...names, 'migrations']]);
  const types = await db.query<{ sql: string }>(
    `select t.oid::regtype::text as sql from pg_type t join pg_namespace n on n.oid = typnamespace
     where nspname = current_schema and typrelid = 0 and typname = any($1)`,
    [names],
  );
  const functions = await db.query<{ sql: string }>(
    `select p.oid::regprocedure::text as sql from pg_proc p join pg_namespace n on n.oid = pronamespace
     where nspname = current_schema and proname = any($1)`,
    [names],
  );
  return {
    migrations,
    tables: rows.filter(({ isTable }) => isTable),
    sequences: rows.filter(({ isTable }) => !isTable),
    types: types.rows.map(({ sql }) => sql),
    functions: functions.rows.map(({ sql }) => sql),
  };
}

export function listOf(relations: Relation[]): string {
  return relations.map(({ sql }) => sql).join(', ');
}
