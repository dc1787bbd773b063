-- The planner's statistics keep sample values, which would outlive a deletion. So what people wrote, and who they
-- are, gets none. Setting a column's type again drops those that exist, rewrites nothing, and needs no superuser.
drop index posts_by_author;

do $$
declare
  relation regclass;
  name text;
  type text;
begin
  for relation, name, type in
    select to_regclass(column1), column2, column3 from (values
      ('posts', 'text', 'text'), ('posts', 'extra_text', 'text'), ('posts', 'url', 'text'),
      ('inbox', 'text', 'text'), ('inbox', 'extra_text', 'text'), ('inbox', 'url', 'text'),
      ('posts', 'author', 'text collate "C"'), ('inbox', 'author', 'text collate "C"'),
      ('purges', 'author', 'text collate "C"'),
      ('hub_failures', 'excerpt', 'text'), ('hub_failures', 'reason', 'text'),
      ('mastodon_watched', 'uri', 'text'), ('local_hub.batches', 'messages', 'bytea')
    ) columns where to_regclass(column1) is not null
  loop
    begin
      execute format('alter table %s alter %I type %s', relation, name, type);
    exception when feature_not_supported then
      -- Someone's view uses the column. Then only a superuser can drop its statistics.
      if has_table_privilege('pg_statistic', 'delete') then
        delete from pg_statistic using pg_attribute
        where (starelid, staattnum) = (attrelid, attnum) and attrelid = relation and attname = name;
      end if;
    end;
    execute format('alter table %s alter %I set statistics 0', relation, name);
  end loop;
end $$;

-- Setting the type has also turned compression back on.
alter table if exists local_hub.batches alter messages set storage external;

-- In the lists' order, so that it is the best plan for any author, with no statistics to go by.
create index posts_by_author on posts (author, created_at, ref) where author is not null;
