-- The planner's statistics keep sample values, which would outlive a deletion. So what people wrote, and who they
-- are, gets none. Setting a column's type again drops those that exist, rewrites nothing, and needs no superuser.
drop index posts_by_author;

alter table posts
  alter text type text, alter text set statistics 0,
  alter extra_text type text, alter extra_text set statistics 0,
  alter url type text, alter url set statistics 0,
  alter author type text collate "C", alter author set statistics 0;
alter table inbox
  alter text type text, alter text set statistics 0,
  alter extra_text type text, alter extra_text set statistics 0,
  alter url type text, alter url set statistics 0,
  alter author type text collate "C", alter author set statistics 0;
alter table hub_failures
  alter excerpt type text, alter excerpt set statistics 0,
  alter reason type text, alter reason set statistics 0;
alter table purges alter author type text collate "C", alter author set statistics 0;
alter table mastodon_watched alter uri type text, alter uri set statistics 0;
alter table if exists local_hub.batches alter messages type bytea, alter messages set statistics 0;

-- In the lists' order, so that it is the best plan for any author, with no statistics to go by.
create index posts_by_author on posts (author, created_at, ref) where author is not null;
