import { createTestDatabase } from '@undertone/testing';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { batchTable, batchValues } from '../src/batch.js';

const VALUES = {
  boolean: fc.boolean(),
  integer: fc.integer(),
  bigint: fc.maxSafeInteger(),
  real: fc.integer({ min: 1, max: 10_000 }).map((points) => points / 10_000),
  float8: fc.double({ min: 1, max: 2 ** 53, noNaN: true }),
  timestamptz: fc
    .date({ min: new Date('0001-01-01Z'), max: new Date('9999-12-31Z'), noInvalidDate: true })
    .map((date) => date.toISOString()),
  text: fc.oneof(
    fc.string({ unit: 'binary' }).map((text) => text.replaceAll('\0', '')),
    fc.constantFrom('', 'NULL', '{"a\\",b}'),
  ),
  uuid: fc.uuid(),
};

test('a batch reaches Postgres with every value as it was', async () => {
  const { db, drop } = await createTestDatabase();
  onTestFinished(drop);
  const types = Object.keys(VALUES);
  const columns = Object.fromEntries(types.map((type) => [`a_${type}`, [type, (row) => row[`a_${type}`]]]));
  const row = fc.record(Object.fromEntries(types.map((type) => [`a_${type}`, fc.option(VALUES[type])])));

  await fc.assert(
    fc.asyncProperty(fc.array(row), async (rows) => {
      const sql = `select to_json(batch) as row from ${batchTable('batch', columns)}`;
      const read = (await db.query(sql, batchValues(rows, columns))).rows.map(({ row }) => ({
        ...row,
        a_timestamptz: row.a_timestamptz && new Date(row.a_timestamptz).toISOString(),
      }));
      expect(read).toEqual(rows);
    }),
  );
});
