-- Lets stored posts be re-tagged, corrected and scored again. Nothing here rewrites a stored post.

-- A topic's fields other than its terms and languages. A missing field has its default value.
alter table topics add options jsonb not null default '{}';

-- `legacy` marks a row from before this migration, whose given topics and declared language were not
-- recorded. Its `live` and `undated` are null. The two legacy tables below help to work all of these out.
alter table inbox
  add legacy boolean not null default true,
  -- The topics that came with the post, whether or not its text matches them.
  add given_topics text[] collate "C" not null default '{}',
  -- Words that are matched and searched, but neither scored nor shown.
  add extra_text text,
  add rating real,
  add likes integer,
  -- The post had no time of its own, so `created_at` is when it was read.
  add undated boolean,
  -- The source may offer the post again at any time.
  add polled boolean not null default false,
  -- A copy that overwrites the date, author and other details of the stored post.
  add replaces boolean not null default false,
  -- Set when Postgres refused to store the result. The post is listed among the failures until a retry.
  add set_aside_reason text,
  add set_aside_at timestamptz;
alter table inbox alter legacy set default false, alter undated set default false;
create index inbox_set_aside on inbox (ref) where set_aside_reason is not null;

alter table posts
  add legacy boolean not null default true,
  add given_topics text[] collate "C" not null default '{}',
  add extra_text text,
  add rating real,
  add likes integer,
  add undated boolean,
  add polled boolean not null default false,
  -- The language that came with the post. `language` is the one that it was scored in.
  add declared_language text collate "C",
  -- True if the post was neither imported nor read from a source's history.
  add live boolean,
  add edited boolean not null default false,
  -- Scored by the fast model, to be replaced when the workers have time.
  add provisional boolean not null default false,
  add rescored boolean not null default false,
  -- While a person's correction stands in `sentiment`, `score` or `topics`, these hold what it replaced.
  add uncorrected_sentiment text collate "C",
  add uncorrected_score real,
  add uncorrected_topics text[] collate "C";
alter table posts
  alter legacy set default false, alter undated set default false, alter live set default true;

-- The sentiment comes first, so that sorting the positive posts by score need not walk past all the others.
create index posts_by_score on posts (sentiment, score, created_at, ref) where score is not null;
-- Includes the source, so that listing a source that has no likes need not fetch every other source's posts.
create index posts_by_likes on posts (likes, created_at, ref, source) where likes is not null;

-- Statistics taken from a few posts can say that each has a source of its own. Postgres would then look a post
-- up by its source alone, and read all of that source for each post of a batch.
alter table posts alter source set (n_distinct = 5), alter id set (n_distinct = -1);
do $$ begin
  if exists (select from posts) then analyze posts (source, id, likes); end if;
end $$;

-- The topics as they stood. A legacy post's tag that these do not explain counts as given.
create table legacy_topics as select name, terms, exclude, languages from topics;

-- A file's undated rows all got the time of the import, which is therefore the earliest time of their source.
create table legacy_import_times as
select source, min(created_at) as created_at
from (
  select source, (select min(created_at) from posts where source = files.source) as created_at
  from (select distinct source from rollups where minutes = 1440 and topic = '' and source like 'import-%') files
  union all
  select source, created_at from inbox where source like 'import-%'
) times
where created_at is not null
group by source;

-- Which posts Azure may be paid for: none, those that the built-in model is unsure of, or all.
create type spend as enum ('none', 'unsure', 'all');

-- Stored posts that wait for a new result. Refs come from the inbox's sequence, so a job can hold either kind.
create table rescores (
  ref bigint primary key default nextval('inbox_refs'),
  created_at timestamptz not null,
  queued_at timestamptz not null default now(),
  -- A worker holds the row until this time.
  leased_until timestamptz,
  -- Fixed when the post is queued, so that an Azure key added later spends nothing that was not asked for.
  spend spend not null,
  -- Whether the result to be replaced is provisional.
  provisional boolean not null,
  reason text collate "C" not null check (reason in ('retry', 'request', 'provisional')),
  source text collate "C" not null,
  id text collate "C" not null,
  unique (source, id)
) with (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 10000);
create index rescores_local on rescores (reason, created_at, ref) where spend <> 'all';
create index rescores_paid on rescores (reason, created_at, ref) where spend = 'all';

-- Before this migration, a failed post that was being retried waited in the inbox.
with retries as (
  delete from inbox i using posts p
  where p.failed and p.source = i.source and p.id = i.id and p.text = i.text
  returning i.ref, p.created_at, p.source, p.id
)
insert into rescores (ref, created_at, spend, provisional, reason, source, id)
select ref, created_at, 'all', false, 'retry', source, id from retries;

-- The background pass over the inbox and then the posts, while there is one. A migration starts it with
-- `insert into retag_pass (topics, reindex) values (…)`.
create table retag_pass (
  only_row boolean primary key default true check (only_row),
  -- The names of the topics whose tags the pass recomputes.
  topics text[] not null,
  -- Whether the pass also rebuilds the search words.
  reindex boolean not null default false,
  -- Changes with every edit of the pass, so that a step begun before the edit does not save its position.
  revision uuid not null default gen_random_uuid(),
  -- The last row that the pass has covered; null at the start.
  position jsonb,
  checked bigint not null default 0
);

-- Polled posts that retention or a purge removed, so that their source cannot bring them back.
create table polled_tombstones (
  source text collate "C" not null,
  id text collate "C" not null,
  offered_on date not null default current_date,
  primary key (source, id)
);
create index polled_tombstones_by_age on polled_tombstones (offered_on);
