import { createTestDatabase } from '@undertone/testing';
import { expect, onTestFinished, test } from 'vitest';

const HEADER = `-- The schema that the migrations add up to. It is for reading: nothing runs it.
-- \`npm run schema\` rewrites it, and the migrations' comments say what the columns mean.
`;

// Read from the catalogue, since pg_dump may be missing or of another version than the server.
const DEFINITIONS = `
  with relations as (select oid, relname, relkind, reloptions from pg_class where relnamespace = 'public'::regnamespace),
  lines as (
    select attrelid as relation, attnum as place, '' as name, concat_ws(' ',
      quote_ident(attname), format_type(atttypid, atttypmod),
      (select 'collate ' || quote_ident(collname) from pg_collation where oid = attcollation and collname <> 'default'),
      case when attnotnull then 'not null' end,
      case when attidentity <> '' then 'generated always as identity' end,
      (select 'default ' || pg_get_expr(adbin, adrelid) from pg_attrdef where adrelid = attrelid and adnum = attnum)
    ) as line
    from pg_attribute where attnum > 0 and not attisdropped
    union all
    select conrelid, 9999, conname, pg_get_constraintdef(oid, true) from pg_constraint where contype <> 'n'
  )
  select case relkind
    when 'S' then format('create sequence %I;', relname)
    when 'v' then format(E'create view %I as\\n%s', relname, pg_get_viewdef(r.oid, true))
    else format(E'create table %I (\\n  %s\\n)%s;%s', relname,
      (select string_agg(line, E',\\n  ' order by place, name collate "C") from lines where relation = r.oid),
      ' with (' || array_to_string(reloptions, ', ') || ')',
      (select string_agg(E'\\n' || pg_get_indexdef(indexrelid, 0, true) || ';', '' order by indexrelid::regclass::text collate "C")
       from pg_index where indrelid = r.oid
         and not exists (select from pg_constraint where conindid = indexrelid and conrelid = r.oid)))
      || coalesce((select string_agg(E'\\n' || pg_get_triggerdef(oid, true) || ';', '' order by tgname)
       from pg_trigger where tgrelid = r.oid and not tgisinternal), '')
    end as definition
  from relations r
  where relkind in ('r', 'v', 'S') and not exists (select from pg_depend where objid = r.oid and deptype = 'i' and relkind = 'S')
  order by relname`;

const ENUMS = `
  select format('create type %s as enum (%s);', enumtypid::regtype,
    string_agg(quote_literal(enumlabel), ', ' order by enumsortorder)) as definition
  from pg_enum group by enumtypid order by 1`;

test('schema.sql is what the migrations make; `npm run schema` rewrites it', async () => {
  const { db, drop } = await createTestDatabase();
  onTestFinished(drop);
  const rows = [...(await db.query(ENUMS)).rows, ...(await db.query(DEFINITIONS)).rows];
  const dump = [HEADER, ...rows.map((row) => `${row.definition}\n`)].join('\n');
  await expect(dump).toMatchFileSnapshot('../schema.sql');
});
