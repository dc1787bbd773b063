-- All earlier alerts compared 15 minutes with the 24 hours before them.
alter table alerts
  add kind text not null default 'mood' check (kind in ('mood', 'surge')),
  add recent_from timestamptz,
  add baseline_from timestamptz,
  add baseline_to timestamptz,
  add usual_negative double precision;
update alerts set
  recent_from = fired_at - interval '15 minutes',
  baseline_to = fired_at - interval '15 minutes',
  baseline_from = fired_at - interval '24 hours 15 minutes';
alter table alerts alter recent_from set not null, alter baseline_from set not null, alter baseline_to set not null;

-- The webhook's queue also takes new posts and digests. A row says what to send, and the text is read at
-- sending time.
alter table alert_deliveries
  add kind text not null default 'alert' check (kind in ('alert', 'posts', 'digest')),
  -- Messages of one kind and topic go in order.
  add topic text collate "C" not null default '',
  -- For new posts, a range of positions in `commits`. For a digest, its period.
  add subject jsonb,
  alter alert_id drop not null,
  alter state drop not null;
update alert_deliveries set topic = alerts.topic from alerts where id = alert_id;

-- How far each kind of message has been queued: a position in `commits`, or the end of a period in milliseconds.
create table webhook_cursors (
  name text primary key,
  position bigint not null
);

-- Finds undated posts. The rollups count them, but the search for changes must subtract them.
create index posts_undated on posts (created_at) where undated;
