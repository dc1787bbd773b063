import { readSettings } from '@undertone/core';
import { createTestDatabase, until } from '@undertone/testing';
import { expect, onTestFinished, test } from 'vitest';
import {
  checkDatabase,
  claimPartitions,
  deleteTopic,
  listTopics,
  migrate,
  saveTopic,
  seedTopics,
  whileAlone,
} from '../src/index.js';

async function database(options?) {
  const created = await createTestDatabase(options);
  onTestFinished(() => created.drop());
  return created;
}

test('services that start together migrate once, and refuse a newer schema', async () => {
  const { db, url } = await database({ migrated: false });
  expect(await checkDatabase(url, readSettings({}))).toMatch(/migrations will run/);
  await Promise.all(Array.from({ length: 6 }, () => migrate(db)));
  expect((await db.query('select from installation')).rowCount).toBe(1);
  expect(await checkDatabase(url, readSettings({}))).toMatch(/up to date/);

  await db.query('insert into migrations values (999)');
  await expect(migrate(db)).rejects.toThrow(/schema version 999.*upgrade Undertone/);
});

test('TOPICS applies when it changes, and never undoes what was done through the API', async () => {
  const { db } = await database();
  async function namesAfterStart(env) {
    await seedTopics(db, readSettings(env));
    return (await listTopics(db)).map((topic) => topic.name);
  }
  expect(await namesAfterStart({})).toEqual(['Azure']);
  await saveTopic(db, { name: 'mine', terms: ['x'], exclude: [], languages: [] });
  expect(await namesAfterStart({ TOPICS: 'a,b' })).toEqual(['a', 'b', 'mine']);
  await deleteTopic(db, 'a');
  expect(await namesAfterStart({ TOPICS: 'a,b' })).toEqual(['b', 'mine']);
  expect(await namesAfterStart({})).toEqual(['b', 'mine']);
});

test("owners share the partitions evenly, and take over a silent one's", async () => {
  const { db } = await database();
  const owners = [1, 2, 3].map((n) => `00000000-0000-0000-0000-00000000000${n}`);
  const claim = (owner) => claimPartitions(db, { reader: 'r', owner, partitions: ['0', '1', '2', '3'] });
  await Promise.all(owners.map(claim));
  expect(await Promise.all(owners.map(claim))).toEqual([['0', '3'], ['1'], ['2']]);
  await db.query(`update partition_owners set seen_at = now() - interval '1 minute'`);
  expect(await claim(owners[1])).toEqual(['0', '1', '2', '3']);
});

test('periodic work runs in one replica at a time', async () => {
  const { db } = await database();
  const ran = [];
  await whileAlone(db, 'work', async () => {
    ran.push('first');
    await whileAlone(db, 'work', async () => void ran.push('beside it'));
  });
  await whileAlone(db, 'work', async () => void ran.push('after it'));
  expect(ran).toEqual(['first', 'after it']);
});

test('a replica keeps its lock while it lives, and loses it when it freezes', async () => {
  const { db } = await database();
  const holders = `pg_locks join pg_stat_activity using (pid) where locktype = 'advisory' and datname = current_database()`;
  const frozenMs = 3000;
  await whileAlone(
    db,
    'work',
    async (lost) => {
      const outlived = `select from ${holders} and query_start > backend_start + interval '${frozenMs} ms'`;
      await until(async () => (await db.query(outlived)).rowCount);
      expect(lost.aborted).toBe(false);

      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, frozenMs + 500);
      await until(() => lost.aborted);
      await until(async () => (await db.query(`select from ${holders}`)).rowCount === 0);
    },
    frozenMs,
  );
});

test('a connection that held a lock may idle again afterwards', async () => {
  const { db } = await database();
  await whileAlone(db, 'work', async () => undefined);
  expect((await db.query('show idle_session_timeout')).rows).toEqual([{ idle_session_timeout: '0' }]);
});
