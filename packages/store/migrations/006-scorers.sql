alter table azure_pool rename to azure_resource;
alter table azure_resource rename constraint azure_pool_pause_check to azure_resource_pause_check;
alter table azure_earmarks rename to azure_reservations;
alter index azure_earmarks_pkey rename to azure_reservations_pkey;

-- The post was scored again, but the scorer could give no result, so the old one stayed.
alter table posts add result_kept boolean not null default false;

-- Tells at once whether results of an earlier built-in model are stored.
create index posts_by_model on posts (model)
where scorer = 'builtin' and not provisional and uncorrected_sentiment is null and not result_kept;
