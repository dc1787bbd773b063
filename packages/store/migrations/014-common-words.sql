-- A narrow copy of the posts, for counting those that hold a common word: such a count reads nearly every page
-- of `posts`. The consumer fills it when there are many posts and it has nothing else to do.
create table common_words (
  only_row boolean primary key default true check (only_row),
  words text[] not null,
  -- The copy is complete up to this batch. Its rows of later batches do not count.
  last_batch bigint not null
);

create table common_word_posts (
  -- Bit n is set if the post holds word n of `common_words`, counted from 0.
  word_bits bigint not null,
  batch bigint not null,
  created_at timestamptz not null,
  ref bigint primary key,
  score real,
  sentiment text collate "C" not null,
  topics text[] collate "C" not null,
  source text collate "C" not null,
  language text collate "C"
);
-- Times are only ever grouped into a few periods. Told so, Postgres uses a parallel worker for the count.
alter table common_word_posts alter created_at set (n_distinct = 500);

-- Triggers keep the copy exact, whoever changes a post. An insert fires none. Sequential scans are off
-- because the function caches its plans, and a plan made while the copy was empty would scan it for each
-- post.
create function update_common_word_posts() returns trigger language plpgsql set enable_seqscan = off as $$
begin
  if tg_op = 'DELETE' then
    delete from common_word_posts where ref = old.ref;
    return null;
  end if;
  update common_word_posts
  set (batch, created_at, score, sentiment, topics, source, language) =
    (new.batch, new.created_at, new.score, new.sentiment, new.topics, new.source, new.language)
  where ref = old.ref and (batch, created_at, score, sentiment, topics, source, language) is distinct from
    (new.batch, new.created_at, new.score, new.sentiment, new.topics, new.source, new.language);
  if new.words <> old.words then
    update common_words set last_batch = new.batch - 1 where last_batch >= new.batch;
  end if;
  return null;
end $$;

-- The trigger has no `when` clause, since a column named in one can no longer be altered.
create trigger posts_changed after update or delete on posts
for each row execute function update_common_word_posts();
