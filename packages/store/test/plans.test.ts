import { addScored, addWaiting, createTestDatabase, testLog, verdict } from '@undertone/testing';
import { expect, onTestFinished, test } from 'vitest';
import {
  claimRescores,
  connectDatabase,
  deletePosts,
  readWaiting,
  requestRescore,
  retagStep,
  saveResults,
  saveTopic,
  transaction,
} from '../src/index.js';

const POSTS = 1500;
const BATCH = 100;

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
    const read = async () =>
      (
        await query(
          `select sum(pg_stat_get_xact_tuples_returned(oid))::int as rows from pg_class where relname ~ '^(posts|inbox|rescores)'`,
        )
      ).rows[0].rows;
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
      const before = await read();
      await run();
      const fetched = (await read()) - before;
      expect.soft(fetched, name).toBeGreaterThanOrEqual(BATCH);
      expect.soft(fetched, name).toBeLessThan((POSTS * BATCH) / 5);
    }
    await query('rollback');
  },
);
