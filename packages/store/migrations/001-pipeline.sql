-- Keys and names use the "C" collation: it is the fastest, and no system upgrade changes its order.

create table topics (
  name text collate "C" primary key,
  terms text[] not null,
  exclude text[] not null,
  languages text[] not null,
  -- True until someone edits it through the API.
  from_settings boolean not null
);

-- What TOPICS and LANGUAGES last said, so that a restart does not undo changes made through the API.
create table topic_settings (topics jsonb not null);

create table heartbeats (
  instance text primary key,
  service text not null,
  seen_at timestamptz not null,
  details jsonb not null
);

-- Names the queue, so that installations can share a Redis.
create table installation (id uuid not null);
insert into installation values (gen_random_uuid());

-- `reader` names one consumer group of one hub. Its live owners share the partitions evenly.
create table partition_owners (
  reader text not null,
  owner uuid not null,
  partitions text[] not null,
  seen_at timestamptz not null,
  primary key (reader, owner)
);

create table checkpoints (
  reader text not null,
  partition text not null,
  hub_created_at timestamptz not null,
  "offset" text not null,
  sequence_number bigint not null,
  primary key (reader, partition)
);

-- Posts that wait for a score. A row's lock is the right to change that post's result.
create sequence inbox_refs;
create table inbox (
  -- Renewed by an edit, so a worker that holds the old text finds nothing to replace.
  ref bigint primary key,
  version double precision not null,
  created_at timestamptz not null,
  enqueued_at timestamptz not null,
  sequence_number bigint not null,
  bulk boolean not null,
  source text collate "C" not null,
  id text collate "C" not null,
  author text collate "C",
  language text collate "C",
  topics text[] collate "C" not null,
  url text,
  partition text not null,
  "offset" text not null,
  text text not null,
  unique (source, id)
) with (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 10000);
create index inbox_order on inbox (bulk, ref);

create table posts (
  -- Orders posts that share a time.
  ref bigint not null,
  -- The write that last scored it: see `commits`.
  batch bigint not null,
  version double precision not null,
  created_at timestamptz not null,
  enqueued_at timestamptz not null,
  scored_at timestamptz not null,
  sequence_number bigint not null,
  score real,
  positive real,
  neutral real,
  negative real,
  -- Unscored because of a fault, and so worth another try.
  failed boolean not null,
  source text collate "C" not null,
  id text collate "C" not null,
  sentiment text collate "C" not null,
  author text collate "C",
  language text collate "C",
  topics text[] collate "C" not null,
  url text,
  partition text not null,
  "offset" text not null,
  scorer text not null,
  model text,
  reason text,
  aspects json,
  text text not null,
  words tsvector not null,
  primary key (source, id)
);
create index posts_newest on posts (created_at, ref);
create index posts_by_source on posts (source, created_at, ref);
-- The other sentiments are common enough to find along posts_newest.
create index posts_by_rare_sentiment on posts (sentiment, created_at, ref) where sentiment in ('mixed', 'unscored');
-- So is English, as a rule, which leaves this index small.
create index posts_by_language on posts (language, created_at, ref) where language <> 'en';
create index posts_by_author on posts (author) where author is not null;
create index posts_by_topic on posts using gin (topics);
create index posts_by_word on posts using gin (words);
create index posts_by_batch on posts (batch);
create index posts_by_arrival on posts (enqueued_at);
create index posts_failed on posts (scored_at) where failed;
create index posts_with_aspects on posts (created_at) where aspects is not null;
alter table posts alter words set statistics 200;

-- Batches in the order in which they became visible, which the live stream follows.
create sequence batches;
create table commits (
  position bigint generated always as identity primary key,
  batch bigint not null,
  -- Posts scored up to and including this batch, ever.
  running_total bigint not null,
  committed_at timestamptz not null default clock_timestamp()
);

-- Counts per UTC minute, hour and day. The topic '' counts every post once.
-- The sums are of scores times 10,000.
create table rollups (
  bucket timestamptz not null,
  positive bigint not null,
  neutral bigint not null,
  negative bigint not null,
  mixed bigint not null,
  unscored bigint not null,
  positive_sum bigint not null,
  neutral_sum bigint not null,
  negative_sum bigint not null,
  mixed_sum bigint not null,
  minutes integer not null,
  topic text collate "C" not null,
  source text collate "C" not null,
  primary key (minutes, topic, bucket, source)
) with (fillfactor = 70);

create table deleted_posts (
  source text collate "C" not null,
  id text collate "C" not null,
  primary key (source, id)
);

-- Everything of this source and author ('' for any) that was accepted up to `until` is deleted.
create table purges (
  source text collate "C" not null,
  author text collate "C" not null,
  until timestamptz not null,
  primary key (source, author)
);
create index purges_by_time on purges (until);

-- Events that could not be read, and stretches that the hub dropped before they were read.
create table hub_failures (
  kind text not null check (kind in ('unreadable', 'gap')),
  partition text not null,
  "offset" text not null,
  sequence_number bigint not null,
  enqueued_at timestamptz not null,
  reason text not null,
  -- The start of an unreadable event.
  excerpt text,
  failed_at timestamptz not null default now(),
  primary key (partition, sequence_number, enqueued_at, kind)
);
