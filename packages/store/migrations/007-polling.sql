-- Each polling task has a cursor of its own. Mastodon kept those of all its hashtags in one list.
with lists as (delete from source_cursors where source = 'mastodon' returning key, cursor)
insert into source_cursors (source, key, cursor)
select 'mastodon', key || ' #' || (timeline ->> 'tag'), timeline - 'tag'
from lists, jsonb_array_elements(cursor) timeline;

-- The terms that an installation already follows are not new, so their history counts as read.
insert into source_cursors (source, key, cursor)
select distinct statuses.name, 'history ' || term, '{"from": 0, "to": 0, "reached": 0}'::jsonb
from source_statuses statuses, topics, unnest(terms) term
where statuses.name in ('bluesky', 'mastodon');

alter table source_statuses add history jsonb;

-- One row for each source that a person has switched.
create table source_switches (
  name text primary key,
  enabled boolean not null
);

-- The SOURCES of each producer, so that a restart does not undo a person's switches. `latest` marks the row
-- of the producer that started last.
create table source_settings (
  names text[] primary key,
  latest boolean not null default false
);

-- The made-up week of a new installation. `ends_at` is null once it is sent, or must never be.
create table sample_week (
  only_row boolean primary key default true check (only_row),
  ends_at timestamptz,
  topics text[] not null default '{}'
);
insert into sample_week (ends_at) select null where exists (select from topic_settings);
