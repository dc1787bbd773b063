-- No table here holds a word of any post, so deleting posts needs no knowledge of them.

create table alerts (
  id uuid primary key default gen_random_uuid(),
  topic text collate "C" not null,
  -- Also the end of the recent window. The counts are those of that moment.
  fired_at timestamptz not null,
  recent_total integer not null,
  recent_negative integer not null,
  baseline_total integer not null,
  baseline_negative integer not null,
  -- When the negative share was last seen to be still high.
  high_at timestamptz not null,
  resolved_at timestamptz,
  resolution text check (resolution in ('recovered', 'quiet', 'expired', 'topic-deleted'))
);
create unique index alerts_firing on alerts (topic) where resolved_at is null;
create index alerts_newest on alerts (fired_at);

-- The posts that an alert's terms and examples are drawn from, by their key in posts_newest.
create table alert_posts (
  alert_id uuid not null references alerts on delete cascade,
  created_at timestamptz not null,
  ref bigint not null,
  primary key (alert_id, created_at, ref)
);

-- Messages that the webhook has yet to accept.
create table alert_deliveries (
  position bigint generated always as identity primary key,
  alert_id uuid not null references alerts on delete cascade,
  state text not null check (state in ('firing', 'resolved')),
  queued_at timestamptz not null,
  -- Null once it has been given up.
  due_at timestamptz,
  failures integer not null default 0,
  problem text
);
