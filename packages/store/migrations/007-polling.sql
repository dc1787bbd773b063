-- Each polling task has a cursor of its own. Mastodon kept those of all its hashtags in one list.
with lists as (delete from source_cursors where source = 'mastodon' returning key, cursor)
insert into source_cursors (source, key, cursor)
select 'mastodon', key || ' #' || (timeline ->> 'tag'), timeline - 'tag'
from lists, jsonb_array_elements(cursor) timeline;
