import { addScored, addWaiting, createTestDatabase, testLog, verdict } from '@undertone/testing';
import { describe, expect, onTestFinished, test } from 'vitest';
import {
  claimRescores,
  connectDatabase,
  countWaiting,
  deletePosts,
  dispatchTransaction,
  nextRefs,
  readWaiting,
  requestRescore,
  retagStep,
  saveResults,
  saveTopic,
  transaction,
} from '../src/index.js';

const POSTS = 1500;
const BATCH = 100;

async function rowsRead(db) {
  const sql = `select sum(pg_stat_get_xact_tuples_returned(oid))::int as rows
    from pg_class where relname ~ '^(posts|inbox|rescores)'`;
  return (await db.query(sql)).rows[0].rows;
}

test.each([0, 1, 60])(
  'a batch finds its posts by their keys, though the tables were analysed at %i rows',
  async (rows) => {
    const database = await createTestDatabase();
    const db = connectDatabase(database.url, testLog, { max: 1 });
    onTestFinished(() => db.end().then(database.drop));
    const posts = (count, fields = {}) =>
      Array.from({ length: count }, (_, n) => ({ id: `p${n}`, ...fields }));
    for (const table of ['posts', 'inbox', 'rescores'])
      await db.query(`alter table ${table} set (autovacuum_enabled = off)`);
    await addScored(db, posts(rows, { source: 'first' }));
    await requestRescore(db, {}, { spend: 'none' });
    await addWaiting(db, posts(rows, { source: 'waiting' }));
    await db.query('analyze');
    await addScored(db, posts(POSTS));
    await requestRescore(db, {}, { spend: 'none' });

    // Counts are flushed only between transactions, so one that is never ended sees all that its statements read.
    const query = db.query.bind(db);
    const session = {
      query: (sql, values) => (/^(begin|commit)$/.test(sql) ? undefined : query(sql, values)),
      release() {},
    };
    const inOne = { query, connect: async () => session } as never;
    await query('begin');
    const work = {
      copies: () => addWaiting(inOne, posts(BATCH, { likes: 1 })),
      edits: () => addScored(inOne, posts(BATCH, { text: 'Edited' })),
      async rescores() {
        const held = await readWaiting(inOne, await claimRescores(inOne, { paid: false }, BATCH));
        await saveResults(
          inOne,
          held.map((post) => ({ post, verdict: verdict('positive') })),
        );
      },
      async retagging() {
        await saveTopic(
          inOne,
          { name: 'Edited', terms: ['Edited'], exclude: [], languages: [] },
          { retag: true },
        );
        while (await retagStep(inOne));
      },
      deletions: () => transaction(inOne, (tx) => deletePosts(tx, posts(BATCH, { source: 'http' }))),
    };
    for (const [name, run] of Object.entries(work)) {
      const before = await rowsRead(db);
      await run();
      const fetched = (await rowsRead(db)) - before;
      expect.soft(fetched, name).toBeGreaterThanOrEqual(BATCH);
      expect.soft(fetched, name).toBeLessThan((POSTS * BATCH) / 5);
    }
    await query('rollback');
  },
);

describe.each([true, false])('in a backlog whose `bulk` is %s', (bulk) => {
  test.each([
    ['never', undefined],
    ['when empty', []],
    ['with one live post', [{}]],
    ['with live posts', Array(200).fill({})],
    ['with imported posts', Array(200).fill({ bulk: true })],
  ])('queueing jobs reads only the head of an inbox that was analysed %s', async (_, analysed) => {
    const { db, drop } = await createTestDatabase();
    onTestFinished(drop);
    await db.query('alter table inbox set (autovacuum_enabled = off)');
    if (analysed) await addWaiting(db, analysed).then(() => db.query('analyze inbox'));
    await addWaiting(db, Array(50 * BATCH).fill({ bulk }));
    const inJobs = await nextRefs(db, BATCH, []);

    await dispatchTransaction(db, async (tx) => {
      const before = await rowsRead(tx);
      expect(await nextRefs(tx, BATCH, inJobs)).toHaveLength(BATCH);
      expect((await countWaiting(tx, inJobs, BATCH))[bulk ? 'imported' : 'live']).toBe(BATCH);
      expect((await rowsRead(tx)) - before).toBeLessThan(10 * BATCH);
    });
  });
});
