import { type Database, searchVector } from '@undertone/store';
import { applyReleasedMigrations } from '@undertone/testing';
import { type BenchPost, benchPosts } from './corpus.js';

const BATCH = 10_000;

const INSERT = `
  insert into posts (ref, batch, version, created_at, enqueued_at, scored_at, sequence_number, score, positive, neutral,
    negative, failed, source, id, sentiment, author, language, topics, partition, "offset", scorer, model, text, words)
  select ref, ref / 1000, 1, created_at, created_at, created_at, ref, score, score, 0, 1 - score, false,
    (array['bluesky', 'bluesky', 'bluesky', 'x', 'x', 'mastodon', 'import-bench'])[ref % 7 + 1], id,
    (array['negative', 'neutral', 'positive'])[width_bucket(score, array[0, 0.35, 0.65]::real[])], author, 'en',
    case when text like '%Azure%' then array['Azure'] else '{}' end, '0', '0', 'builtin', 'bench', text, words
  from (
    select *, nextval('inbox_refs') as ref, round(random()::numeric, 4)::real as score
    from unnest($1::text[], $2::text[], $3::timestamptz[], $4::text[], $5::tsvector[]) p (id, author, created_at, text, words)
  ) p`;

const SENTIMENTS = ['positive', 'neutral', 'negative', 'mixed'];
const FINISH = `
  insert into rollups
  select date_bin(minutes * interval '1 minute', created_at, 'epoch') as bucket,
    ${SENTIMENTS.map((name) => `count(*) filter (where sentiment = '${name}')`).join()}, 0,
    ${SENTIMENTS.map((name) => `coalesce(sum(round(score::float8 * 10000)) filter (where sentiment = '${name}'), 0)`).join()},
    minutes, topic, source
  from posts, unnest(topics || ''::text) topic, unnest(array[1, 60, 1440]) minutes
  group by bucket, minutes, topic, source;
  select setval('batches', max(batch) + 1) from posts;
  insert into topics values ('Azure', '{Azure}', '{}', '{}', true);
  insert into topic_settings values ('[]');
  create table migrations (version integer primary key, applied_at timestamptz not null default now());
  insert into migrations select generate_series(1, 4)`;

/** Makes a database as version 0.1.0 would have left it, with random scores. */
export async function fillReleasedDatabase(
  db: Database,
  count: number,
  file: string | undefined,
): Promise<void> {
  await applyReleasedMigrations(db);
  let batch: BenchPost[] = [];
  let made = 0;
  for (const post of benchPosts(count, { file, until: Date.now() })) {
    batch.push(post);
    if (++made < count && batch.length < BATCH) continue;
    const columns = (['id', 'author', 'createdAt', 'text'] as const).map((name) =>
      batch.map((row) => row[name]),
    );
    await db.query(INSERT, [...columns, batch.map(({ text }) => searchVector(text))]);
    batch = [];
  }
  await db.query(FINISH);
  await db.query('vacuum analyze');
}
