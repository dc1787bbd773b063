import { randomUUID } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { addScored, addWaiting, createTestDatabase, rollupErrors, tablesHolding } from '@undertone/testing';
import { afterAll, beforeAll, expect, test } from 'vitest';
import {
  dropEmptyRollups,
  expirePosts,
  purgePosts,
  saveImport,
  saveImportChecksum,
  wordStatisticsCleaner,
} from '../src/index.js';

let database, db;
beforeAll(async () => ({ db } = database = await createTestDatabase()));
afterAll(() => database.drop());

const rows = async (sql) => (await db.query(sql)).rows;
const statisticsHolding = async (word) =>
  (
    await rows(
      `select tablename || '.' || attname as name from pg_stats s where s::text like '%${word}%' order by 1`,
    )
  ).map(({ name }) => name);
const postsAbout = (word) =>
  Array.from({ length: 50 }, (_, n) => ({
    text: `${word} ${n}`,
    extraText: word,
    author: word,
    url: `https://example.com/${word}/${n}`,
  }));

test("the planner's statistics keep nothing of deleted posts", async () => {
  await addScored(db, [...postsAbout('xyzzy'), ...postsAbout('plugh')]);
  await addWaiting(db, postsAbout('xyzzy'));
  await db.query('analyze posts, inbox');
  expect(await statisticsHolding('xyzzy')).toEqual(['posts.words']);

  await purgePosts(db, { author: 'xyzzy' });
  await db.query('analyze purges');
  await wordStatisticsCleaner(db)();
  expect(await statisticsHolding('xyzzy')).toEqual([]);
  expect(await statisticsHolding('plugh')).toEqual(['posts.words']);

  await purgePosts(db, { author: 'plugh' });
  await db.query('create view for_reports as select * from posts');
  await expect(wordStatisticsCleaner(db)()).resolves.toBeUndefined();
  await db.query('drop view for_reports');
  await wordStatisticsCleaner(db)();
  expect(await statisticsHolding('plugh')).toEqual([]);
});

test('the rollups that an edit has emptied are dropped', async () => {
  const edit = async (source) => {
    await addScored(db, [{ source, id: 'a', createdAt: '2020-01-01T00:00:00Z' }]);
    await addScored(db, [{ source, id: 'a', text: 'Edited' }]);
  };
  await edit('kept');
  await dropEmptyRollups(db);
  expect(await rows(`select from rollups where bucket < '2021-01-01'`)).toEqual([]);
  await edit('purged');
  await purgePosts(db, { source: 'purged' });
  expect(await tablesHolding(db, 'purged')).toEqual(['purges']);
  expect(await rollupErrors(db)).toEqual([]);
});

test('retention takes the alerts that ended before it, and the imports whose posts are gone', async () => {
  await db.query(`
    insert into alerts (topic, resolved_at, fired_at, high_at, recent_from, baseline_from, baseline_to,
      recent_total, recent_negative, baseline_total, baseline_negative)
    select topic, resolved_at, at, at, at, at, at, 0, 0, 0, 0 from (select timestamptz '2020-01-01' as at) fired,
      (values ('old', timestamptz '2020-01-02'), ('recent', now()), ('firing', null)) given (topic, resolved_at);
    insert into alert_posts select id, fired_at, 1 from alerts`);
  for (const name of ['gone', 'staying']) {
    const id = randomUUID();
    await saveImport(db, { id, name, sources: [name] });
    await saveImportChecksum(db, id, name);
  }
  await db.query(`update imports set imported_at = '2020-01-01'`);
  await addScored(db, [{ source: 'gone', enqueuedAt: '2020-01-01T00:00:00Z' }, { source: 'staying' }]);

  await expirePosts(db, new Date('2021-01-01'));
  expect(await rows('select topic from alerts order by 1')).toEqual([
    { topic: 'firing' },
    { topic: 'recent' },
  ]);
  expect(await rows('select from alert_posts')).toHaveLength(2);
  expect(await rows('select name from imports')).toEqual([{ name: 'staying' }]);
});

test('the clean-up list names every table', async () => {
  const [list] = (await readFile(new URL('../src/clean-up.ts', import.meta.url), 'utf8')).split('\nimport ');
  const tables = await rows(`select tablename as name from pg_tables where schemaname = 'public'`);
  expect(tables.map(({ name }) => name).filter((name) => !list.split(/\W+/).includes(name))).toEqual([]);
});
