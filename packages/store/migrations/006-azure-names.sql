alter table azure_pool rename to azure_resource;
alter table azure_resource rename constraint azure_pool_pause_check to azure_resource_pause_check;
alter table azure_earmarks rename to azure_reservations;
alter index azure_earmarks_pkey rename to azure_reservations_pkey;
