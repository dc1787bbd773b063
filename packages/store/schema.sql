-- The schema that the migrations add up to. It is for reading: nothing runs it.
-- `npm run schema` rewrites it, and the migrations' comments say what the columns mean.

create type spend as enum ('none', 'unsure', 'all');

create table alert_deliveries (
  "position" bigint not null generated always as identity,
  alert_id uuid,
  state text,
  queued_at timestamp with time zone not null,
  due_at timestamp with time zone,
  failures integer not null default 0,
  problem text,
  kind text not null default 'alert'::text,
  topic text collate "C" not null default ''::text,
  subject jsonb,
  FOREIGN KEY (alert_id) REFERENCES alerts(id) ON DELETE CASCADE,
  CHECK (kind = ANY (ARRAY['alert'::text, 'posts'::text, 'digest'::text])),
  PRIMARY KEY ("position"),
  CHECK (state = ANY (ARRAY['firing'::text, 'resolved'::text]))
);

create table alert_posts (
  alert_id uuid not null,
  created_at timestamp with time zone not null,
  ref bigint not null,
  FOREIGN KEY (alert_id) REFERENCES alerts(id) ON DELETE CASCADE,
  PRIMARY KEY (alert_id, created_at, ref)
);

create table alerts (
  id uuid not null default gen_random_uuid(),
  topic text collate "C" not null,
  fired_at timestamp with time zone not null,
  recent_total integer not null,
  recent_negative integer not null,
  baseline_total integer not null,
  baseline_negative integer not null,
  high_at timestamp with time zone not null,
  resolved_at timestamp with time zone,
  resolution text,
  kind text not null default 'mood'::text,
  recent_from timestamp with time zone not null,
  baseline_from timestamp with time zone not null,
  baseline_to timestamp with time zone not null,
  usual_negative double precision,
  CHECK (kind = ANY (ARRAY['mood'::text, 'surge'::text])),
  PRIMARY KEY (id),
  CHECK (resolution = ANY (ARRAY['recovered'::text, 'quiet'::text, 'expired'::text, 'topic-deleted'::text]))
);
CREATE UNIQUE INDEX alerts_firing ON alerts USING btree (topic) WHERE resolved_at IS NULL;
CREATE INDEX alerts_newest ON alerts USING btree (fired_at);

create table azure_features (
  feature text not null,
  next_slot timestamp with time zone not null default now(),
  pace double precision not null default 1,
  throttled_until timestamp with time zone,
  outage_tries integer not null default 0,
  outage_reason text,
  retry_at timestamp with time zone not null default now(),
  free_probe_passed boolean not null default false,
  requests bigint not null default 0,
  rate_limited bigint not null default 0,
  PRIMARY KEY (feature)
) with (fillfactor=10);

create table azure_replies (
  key bytea not null,
  reply json,
  claimed_by uuid not null,
  claimed_at timestamp with time zone not null,
  PRIMARY KEY (key)
);
CREATE INDEX azure_replies_by_age ON azure_replies USING btree (claimed_at);

create table azure_requests (
  id uuid not null,
  feature text not null,
  counts_until timestamp with time zone not null,
  PRIMARY KEY (id)
);

create table azure_reservations (
  ref bigint not null,
  detection_key bytea not null,
  records integer not null,
  made_at timestamp with time zone not null default now(),
  PRIMARY KEY (ref)
);

create table azure_resource (
  requests_per_minute bigint,
  monthly_records bigint,
  builtin_when_spent boolean not null default false,
  pause text,
  pause_reason text,
  resumes_at timestamp with time zone,
  probe_at timestamp with time zone not null default now(),
  CHECK (pause = ANY (ARRAY['quota'::text, 'access'::text]))
);

create table azure_spend (
  month date not null,
  records bigint not null,
  outgrown_cap bigint,
  PRIMARY KEY (month)
);

create sequence batches;

create table bluesky_published (
  id text collate "C" not null,
  published_at timestamp with time zone not null default now(),
  PRIMARY KEY (id)
);
CREATE INDEX bluesky_published_by_time ON bluesky_published USING btree (published_at);

create table checkpoints (
  reader text not null,
  partition text not null,
  hub_created_at timestamp with time zone not null,
  "offset" text not null,
  sequence_number bigint not null,
  PRIMARY KEY (reader, partition)
);

create table clock (
  only_row boolean not null default true,
  seen_at timestamp with time zone not null,
  version double precision not null,
  CHECK (only_row),
  PRIMARY KEY (only_row)
);

create table commits (
  "position" bigint not null generated always as identity,
  batch bigint not null,
  running_total bigint not null,
  committed_at timestamp with time zone not null default clock_timestamp(),
  PRIMARY KEY ("position")
);

create table common_word_posts (
  word_bits bigint not null,
  batch bigint not null,
  created_at timestamp with time zone not null,
  ref bigint not null,
  score real,
  sentiment text collate "C" not null,
  topics text[] collate "C" not null,
  source text collate "C" not null,
  language text collate "C",
  PRIMARY KEY (ref)
);

create table common_words (
  only_row boolean not null default true,
  words text[] not null,
  last_batch bigint not null,
  CHECK (only_row),
  PRIMARY KEY (only_row)
);

create table deleted_posts (
  source text collate "C" not null,
  id text collate "C" not null,
  PRIMARY KEY (source, id)
);

create table heartbeats (
  instance text not null,
  service text not null,
  seen_at timestamp with time zone not null,
  details jsonb not null,
  PRIMARY KEY (instance)
);

create table hub_failures (
  kind text not null,
  partition text not null,
  "offset" text not null,
  sequence_number bigint not null,
  enqueued_at timestamp with time zone not null,
  reason text not null,
  excerpt text,
  failed_at timestamp with time zone not null default now(),
  CHECK (kind = ANY (ARRAY['unreadable'::text, 'gap'::text, 'refused'::text])),
  PRIMARY KEY (partition, sequence_number, enqueued_at, kind)
);

create table imports (
  id uuid not null,
  name text,
  imported_at timestamp with time zone not null default now(),
  sources text[] collate "C" not null,
  checksum text,
  undone boolean not null default false,
  PRIMARY KEY (id)
);
CREATE INDEX imports_by_source ON imports USING gin (sources);
CREATE INDEX imports_undone ON imports USING btree (id) WHERE undone;

create table inbox (
  ref bigint not null,
  version double precision not null,
  created_at timestamp with time zone not null,
  enqueued_at timestamp with time zone not null,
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
  legacy boolean not null default false,
  given_topics text[] collate "C" not null default '{}'::text[],
  extra_text text,
  rating real,
  likes integer,
  undated boolean default false,
  polled boolean not null default false,
  replaces boolean not null default false,
  set_aside_reason text,
  set_aside_at timestamp with time zone,
  import_id uuid,
  PRIMARY KEY (ref),
  UNIQUE (source, id)
) with (autovacuum_vacuum_scale_factor=0, autovacuum_vacuum_threshold=10000);
CREATE INDEX inbox_order ON inbox USING btree (bulk, ref);
CREATE INDEX inbox_set_aside ON inbox USING btree (ref) WHERE set_aside_reason IS NOT NULL;

create sequence inbox_refs;

create table installation (
  id uuid not null
);

create table legacy_import_times (
  source text collate "C",
  created_at timestamp with time zone
);

create table legacy_topics (
  name text collate "C",
  terms text[],
  exclude text[],
  languages text[]
);

create table mastodon_watched (
  server text not null,
  status_id text not null,
  uri text not null,
  version double precision not null,
  first_seen_at timestamp with time zone not null default now(),
  check_at timestamp with time zone not null,
  PRIMARY KEY (server, status_id)
);
CREATE INDEX mastodon_watched_by_turn ON mastodon_watched USING btree (server, check_at);

create table migrations (
  version integer not null,
  applied_at timestamp with time zone not null default now(),
  PRIMARY KEY (version)
);

create table partition_owners (
  reader text not null,
  owner uuid not null,
  partitions text[] not null,
  seen_at timestamp with time zone not null,
  PRIMARY KEY (reader, owner)
);

create table polled_tombstones (
  source text collate "C" not null,
  id text collate "C" not null,
  offered_on date not null default CURRENT_DATE,
  PRIMARY KEY (source, id)
);
CREATE INDEX polled_tombstones_by_age ON polled_tombstones USING btree (offered_on);

create table posts (
  ref bigint not null,
  batch bigint not null,
  version double precision not null,
  created_at timestamp with time zone not null,
  enqueued_at timestamp with time zone not null,
  scored_at timestamp with time zone not null,
  sequence_number bigint not null,
  score real,
  positive real,
  neutral real,
  negative real,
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
  legacy boolean not null default false,
  given_topics text[] collate "C" not null default '{}'::text[],
  extra_text text,
  rating real,
  likes integer,
  undated boolean default false,
  polled boolean not null default false,
  declared_language text collate "C",
  live boolean default true,
  edited boolean not null default false,
  provisional boolean not null default false,
  rescored boolean not null default false,
  uncorrected_sentiment text collate "C",
  uncorrected_score real,
  uncorrected_topics text[] collate "C",
  result_kept boolean not null default false,
  import_id uuid,
  PRIMARY KEY (source, id)
);
CREATE INDEX posts_by_arrival ON posts USING btree (enqueued_at);
CREATE INDEX posts_by_author ON posts USING btree (author, created_at, ref) WHERE author IS NOT NULL;
CREATE INDEX posts_by_batch ON posts USING btree (batch);
CREATE INDEX posts_by_import ON posts USING btree (import_id) WHERE import_id IS NOT NULL;
CREATE INDEX posts_by_language ON posts USING btree (language, created_at, ref) WHERE language <> 'en'::text;
CREATE INDEX posts_by_likes ON posts USING btree (likes, created_at, ref, source) WHERE likes IS NOT NULL;
CREATE INDEX posts_by_model ON posts USING btree (model) WHERE scorer = 'builtin'::text AND NOT provisional AND uncorrected_sentiment IS NULL AND NOT result_kept;
CREATE INDEX posts_by_rare_sentiment ON posts USING btree (sentiment, created_at, ref) WHERE sentiment = ANY (ARRAY['mixed'::text, 'unscored'::text]);
CREATE INDEX posts_by_score ON posts USING btree (sentiment, score, created_at, ref) WHERE score IS NOT NULL;
CREATE INDEX posts_by_source ON posts USING btree (source, created_at, ref);
CREATE INDEX posts_by_topic ON posts USING gin (topics);
CREATE INDEX posts_by_word ON posts USING gin (words);
CREATE INDEX posts_failed ON posts USING btree (scored_at) WHERE failed;
CREATE INDEX posts_newest ON posts USING btree (created_at, ref);
CREATE INDEX posts_undated ON posts USING btree (created_at) WHERE undated;
CREATE INDEX posts_with_aspects ON posts USING btree (created_at) WHERE aspects IS NOT NULL;
CREATE TRIGGER posts_changed AFTER DELETE OR UPDATE ON posts FOR EACH ROW EXECUTE FUNCTION update_common_word_posts();

create table purges (
  source text collate "C" not null,
  author text collate "C" not null,
  until timestamp with time zone,
  id bigint not null generated always as identity,
  recorded_at timestamp with time zone not null default now(),
  hub_created_at timestamp with time zone,
  partition text,
  last_sequence bigint,
  PRIMARY KEY (id)
);
CREATE INDEX purges_by_position ON purges USING btree (partition, last_sequence);

create table rescores (
  ref bigint not null default nextval('inbox_refs'::regclass),
  created_at timestamp with time zone not null,
  queued_at timestamp with time zone not null default now(),
  leased_until timestamp with time zone,
  spend spend not null,
  provisional boolean not null,
  reason text collate "C" not null,
  source text collate "C" not null,
  id text collate "C" not null,
  PRIMARY KEY (ref),
  CHECK (reason = ANY (ARRAY['retry'::text, 'request'::text, 'provisional'::text])),
  UNIQUE (source, id)
) with (autovacuum_vacuum_scale_factor=0, autovacuum_vacuum_threshold=10000);
CREATE INDEX rescores_local ON rescores USING btree (reason, created_at, ref) WHERE spend <> 'all'::spend;
CREATE INDEX rescores_paid ON rescores USING btree (reason, created_at, ref) WHERE spend = 'all'::spend;

create table retag_pass (
  only_row boolean not null default true,
  topics text[] not null,
  reindex boolean not null default false,
  revision uuid not null default gen_random_uuid(),
  "position" jsonb,
  checked bigint not null default 0,
  CHECK (only_row),
  PRIMARY KEY (only_row)
);

create table rollups (
  bucket timestamp with time zone not null,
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
  language text collate "C" not null,
  PRIMARY KEY (minutes, topic, bucket, source, language)
) with (fillfactor=70);

create table sample_week (
  only_row boolean not null default true,
  ends_at timestamp with time zone,
  topics text[] not null default '{}'::text[],
  CHECK (only_row),
  PRIMARY KEY (only_row)
);

create table source_cursors (
  source text not null,
  key text not null,
  cursor jsonb not null,
  PRIMARY KEY (source, key)
);

create table source_settings (
  names text[] not null,
  latest boolean not null default false,
  PRIMARY KEY (names)
);

create table source_statuses (
  name text not null,
  state text not null,
  reason text,
  resumes_at timestamp with time zone,
  seen_at timestamp with time zone not null,
  history jsonb,
  PRIMARY KEY (name),
  CHECK (state = ANY (ARRAY['running'::text, 'throttled'::text, 'paused'::text]))
);

create table source_switches (
  name text not null,
  enabled boolean not null,
  PRIMARY KEY (name)
);

create table topic_settings (
  topics jsonb not null
);

create table topics (
  name text collate "C" not null,
  terms text[] not null,
  exclude text[] not null,
  languages text[] not null,
  from_settings boolean not null,
  options jsonb not null default '{}'::jsonb,
  PRIMARY KEY (name)
);

create table webhook_cursors (
  name text not null,
  "position" bigint not null,
  PRIMARY KEY (name)
);

create table x_spend (
  month date not null,
  posts bigint not null,
  PRIMARY KEY (month)
);
