-- What the workers share in order to use one Azure resource together. None of it holds a post's text.

-- One row: the settings of the worker that started last, and a pause that stops every feature.
create table azure_pool (
  requests_per_minute bigint,
  monthly_records bigint,
  builtin_when_spent boolean not null default false,
  pause text check (pause in ('quota', 'access')),
  pause_reason text,
  -- When Azure says that its quota returns.
  resumes_at timestamptz,
  probe_at timestamptz not null default now()
);
insert into azure_pool default values;

-- Azure limits each feature separately, and one can be down without the other.
create table azure_features (
  feature text primary key,
  next_slot timestamptz not null default now(),
  -- The share of the rate limit in use: below 1 after a 429.
  pace double precision not null default 1,
  throttled_until timestamptz,
  -- Failed tries in a row, what the last one met, and when the next is due.
  outage_tries integer not null default 0,
  outage_reason text,
  retry_at timestamptz not null default now(),
  -- In a long outage: a free probe was answered, so the next is a real one.
  free_probe_passed boolean not null default false,
  requests bigint not null default 0,
  rate_limited bigint not null default 0
) with (fillfactor = 10);
insert into azure_features (feature) values ('sentiment'), ('detection');

-- The requests that Azure's sliding window may still hold.
create table azure_requests (
  id uuid primary key,
  feature text not null,
  counts_until timestamptz not null
);

-- Text records per UTC month, counted before they are sent.
create table azure_spend (
  month date primary key,
  records bigint not null,
  -- A cap under which a post could not be paid for.
  outgrown_cap bigint
);

-- Records kept back for scoring a post whose language detection has been paid for.
create table azure_earmarks (
  ref bigint primary key,
  detection_key bytea not null,
  records integer not null,
  made_at timestamptz not null default now()
);

-- Replies, by a hash of feature, language and text. A row with no reply is a claim: a worker is buying it.
create table azure_replies (
  key bytea primary key,
  reply json,
  claimed_by uuid not null,
  claimed_at timestamptz not null
);
create index azure_replies_by_age on azure_replies (claimed_at);
