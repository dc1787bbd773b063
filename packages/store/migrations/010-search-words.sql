-- Words are now indexed without optional accents, and with their signs and joined forms. The consumer's
-- background pass rebuilds the search words of stored posts. Their tags stay.
insert into retag_pass (topics, reindex)
select '{}', true where exists (select from posts)
on conflict (only_row) do update set reindex = true, position = null, checked = 0, revision = default;
