-- One row for each source in SOURCES. The replica that runs it renews `seen_at`.
create table source_statuses (
  name text primary key,
  state text not null check (state in ('running', 'throttled', 'paused')),
  reason text,
  resumes_at timestamptz,
  seen_at timestamptz not null
);

-- How far a source has read. `key` names the server where a position means nothing on another.
create table source_cursors (
  source text not null,
  key text not null,
  cursor jsonb not null,
  primary key (source, key)
);

-- Posts bought from X in each UTC month, and those reserved for a request whose outcome is not known.
create table x_spend (
  month date primary key,
  posts bigint not null
);

-- Posts lately sent to the hub, which may not have reached the inbox yet. Their deletions matter too.
create table bluesky_published (
  id text collate "C" primary key,
  published_at timestamptz not null default now()
);
create index bluesky_published_by_time on bluesky_published (published_at);

-- Recent statuses, which are asked for again to see edits and deletions.
create table mastodon_watched (
  server text not null,
  status_id text not null,
  uri text not null,
  version double precision not null,
  first_seen_at timestamptz not null default now(),
  check_at timestamptz not null,
  primary key (server, status_id)
);
create index mastodon_watched_by_turn on mastodon_watched (server, check_at);
