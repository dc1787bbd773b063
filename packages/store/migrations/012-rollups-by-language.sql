-- The rollups are rebuilt with a language, and with quarter-hour buckets, which the search for changes reads.
truncate rollups;
-- The language '' counts the posts that have none.
alter table rollups drop constraint rollups_pkey, add language text collate "C" not null;

set local work_mem = '64MB';
insert into rollups (
  minutes, topic, bucket, source, language, positive, neutral, negative, mixed, unscored,
  positive_sum, neutral_sum, negative_sum, mixed_sum
)
select 1, topic, date_bin('1 minute', created_at, 'epoch'), source, coalesce(language, ''),
  count(*) filter (where sentiment = 'positive'),
  count(*) filter (where sentiment = 'neutral'),
  count(*) filter (where sentiment = 'negative'),
  count(*) filter (where sentiment = 'mixed'),
  count(*) filter (where sentiment = 'unscored'),
  coalesce(sum(points) filter (where sentiment = 'positive'), 0),
  coalesce(sum(points) filter (where sentiment = 'neutral'), 0),
  coalesce(sum(points) filter (where sentiment = 'negative'), 0),
  coalesce(sum(points) filter (where sentiment = 'mixed'), 0)
from (
  select *, unnest(topics || ''::text) as topic, round(score::float8 * 10000)::int as points from posts
) tagged
group by 2, 3, 4, 5 order by 2, 3, 4, 5;

insert into rollups (
  minutes, topic, bucket, source, language, positive, neutral, negative, mixed, unscored,
  positive_sum, neutral_sum, negative_sum, mixed_sum
)
select grain, topic, date_bin(grain * interval '1 minute', bucket, 'epoch'), source, language,
  sum(positive), sum(neutral), sum(negative), sum(mixed), sum(unscored),
  sum(positive_sum), sum(neutral_sum), sum(negative_sum), sum(mixed_sum)
from rollups, (values (15), (60), (1440)) grains (grain)
group by 1, 2, 3, 4, 5 order by 1, 2, 3, 4, 5;

alter table rollups add primary key (minutes, topic, bucket, source, language);
reset work_mem;
