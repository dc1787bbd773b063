import { readSettings } from '@undertone/core';
import { listFailures, readWaiting, retryFailures } from '@undertone/store';
import { addWaiting, createTestDatabase, testLog } from '@undertone/testing';
import { expect, onTestFinished, test } from 'vitest';
import { Runner } from '../src/runner.js';
import { fastScorer } from '../src/scorers/fast/index.js';

/** 21 posts, of which the fourth is "Poison". */
async function setUp(local = fastScorer) {
  const { db, drop } = await createTestDatabase();
  onTestFinished(drop);
  await addWaiting(
    db,
    Array.from({ length: 21 }, (_, n) => ({ text: n === 3 ? 'Poison' : `Post number ${n}` })),
  );
  const runner = new Runner({ db, log: testLog, settings: readSettings({}) }, { local });
  return {
    db,
    async runJob() {
      const { rows } = await db.query('select ref from inbox');
      await runner.run(
        await readWaiting(
          db,
          rows.map(({ ref }) => ref),
        ),
      );
    },
    scored: async () => (await db.query('select count(score) from posts')).rows[0].count,
  };
}

test('a post that the database refuses fails alone, and can be retried', async () => {
  const { db, runJob, scored } = await setUp();
  await db.query(`alter table posts add constraint no_poison check (text <> 'Poison')`);
  await runJob();
  expect(await scored()).toBe(20);
  expect(await listFailures(db, 10)).toMatchObject([
    { kind: 'scoring', text: 'Poison', reason: expect.stringContaining('no_poison') },
  ]);

  await db.query('alter table posts drop constraint no_poison');
  await retryFailures(db);
  await runJob();
  expect([await scored(), await listFailures(db, 10)]).toEqual([21, []]);
});

test.each(['disk_full', 'admin_shutdown', 'read_only_sql_transaction', 'undefined_column'])(
  'the error %s is blamed on no post',
  async (condition) => {
    const { db, runJob, scored } = await setUp();
    await db.query(`
      create function fail() returns trigger language plpgsql as 'begin raise ${condition}; end';
      create trigger fail before insert on posts execute function fail()`);
    await expect(runJob()).rejects.toThrow(condition);
    expect(await listFailures(db, 10)).toEqual([]);

    await db.query('drop trigger fail on posts');
    await runJob();
    expect(await scored()).toBe(21);
  },
);

test('a post on which a scorer throws fails alone', async () => {
  const { db, runJob, scored } = await setUp({
    ...fastScorer,
    score: (post, signal) => (post.text === 'Poison' ? post.missing.field : fastScorer.score(post, signal)),
  });
  await runJob();
  expect(await scored()).toBe(20);
  expect(await listFailures(db, 10)).toMatchObject([
    { text: 'Poison', reason: expect.stringContaining('Unexpected error') },
  ]);
});
