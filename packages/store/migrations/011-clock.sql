-- Keeps deletions, edits and waits correct when the clock is set back.

-- A purge turns away the events of one partition up to `last_sequence`, and only those up to `until` if that is set.
-- Without a partition it goes by `until` alone, until a consumer has looked up how far the hub had got.
alter table purges
  drop constraint purges_pkey,
  alter until drop not null,
  add id bigint generated always as identity primary key,
  add recorded_at timestamptz not null default now(),
  add hub_created_at timestamptz,
  add partition text,
  add last_sequence bigint;
drop index purges_by_time;
create index purges_by_position on purges (partition, last_sequence);

alter table hub_failures
  drop constraint hub_failures_kind_check,
  add check (kind in ('unreadable', 'gap', 'refused'));

-- When a service last read the clock, and the highest version that any service had given out by then.
create table clock (
  only_row boolean primary key default true check (only_row),
  seen_at timestamptz not null,
  version double precision not null
);
-- Other programs may give any number as a version, so only those near the hub's own time count as clock readings.
insert into clock (seen_at, version)
select greatest(now(), (select max(committed_at) from commits), (select max(seen_at) from heartbeats)), coalesce(max(version), 0)
from (select version, enqueued_at from posts union all select version, enqueued_at from inbox) stored
where version < date_part('epoch', enqueued_at + interval '1 day') * 1000;
