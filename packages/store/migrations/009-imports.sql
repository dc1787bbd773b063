-- A row for each import that added posts. An undone import stays, so that a replay of the hub cannot bring
-- its posts back.
create table imports (
  id uuid primary key,
  -- The file's name, if the client gave it.
  name text,
  imported_at timestamptz not null default now(),
  sources text[] collate "C" not null,
  -- The SHA-256 of the file, once all of it has been read.
  checksum text,
  undone boolean not null default false
);
create index imports_by_source on imports using gin (sources);
create index imports_undone on imports (id) where undone;

-- The import that first brought the post. Copies and edits do not change it.
alter table inbox add import_id uuid;
alter table posts add import_id uuid;
create index posts_by_import on posts (import_id) where import_id is not null;
