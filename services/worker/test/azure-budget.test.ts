import { migrate, readQuotaStatus, THIS_MONTH } from '@undertone/store';
import { applyReleasedMigrations, createTestDatabase, until } from '@undertone/testing';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { deduct } from '../src/scorers/azure/budget.js';
import { distinctPosts, startRig } from './rig.js';

test('workers use the cap to the last record, say so once, and resume when it is raised or the month turns', async () => {
  const rig = await startRig({ env: { AZURE_MONTHLY_RECORDS: '37' }, standIn: { latencyMs: [5, 30] } });
  await rig.add(distinctPosts(250));
  const workers = await rig.startWorkers(3);
  await until(async () => (await rig.count('posts')) === 37 && rig.warnings.length > 0);
  expect(await rig.status()).toMatchObject({
    ...{ state: 'paused', recordsThisMonth: 37, fallback: false },
    reason: expect.stringContaining('AZURE_MONTHLY_RECORDS'),
    resumesAt: expect.stringMatching(/-01T00:00:00.000Z$/),
  });
  await Promise.all(workers.map((worker) => worker.stop()));
  expect([rig.azure.billed, rig.warnings.length]).toEqual([37, 1]);

  await rig.startWorker({ AZURE_MONTHLY_RECORDS: '200' });
  await until(async () => (await rig.count('posts')) === 200);
  await rig.db.query(`update azure_spend set month = month - interval '1 month'`);
  await rig.drained();
  expect(await rig.status()).toMatchObject({ state: 'running', recordsThisMonth: 50 });
});

test('every post whose detection is paid for is also scored', async () => {
  const rig = await startRig({ env: { AZURE_MONTHLY_RECORDS: '90' }, standIn: { latencyMs: [5, 30] } });
  await rig.add(distinctPosts(300).map((post, n) => (n % 4 === 0 ? post : { ...post, language: null })));
  await rig.startWorkers(3);
  await until(async () => (await rig.count('posts')) + rig.sent('detection').flat().length === 90);
  expect(rig.azure.billed).toBe(90);
  expect(rig.sent('detection').flat().length).toBeGreaterThan(0);
  expect(rig.sent().flat()).toEqual(expect.arrayContaining(rig.sent('detection').flat()));
});

test('ON_QUOTA_SPENT=builtin goes on past the cap, and the results say so', async () => {
  const rig = await startRig({ env: { AZURE_MONTHLY_RECORDS: '21', ON_QUOTA_SPENT: 'builtin' } });
  await rig.add(distinctPosts(30, { language: null }));
  await rig.startWorker();
  await rig.drained();
  expect([await rig.count(`posts where scorer = 'azure'`), await rig.count('posts')]).toEqual([10, 30]);
  expect(await rig.status()).toMatchObject({ state: 'paused', fallback: true, recordsThisMonth: 20 });
});

test("ON_QUOTA_SPENT=builtin bridges Azure's own spent quota, until a probe finds it back", async () => {
  const rig = await startRig({ env: { ON_QUOTA_SPENT: 'builtin' }, standIn: { quota: 0 } });
  await rig.add(distinctPosts(30));
  await rig.startWorker();
  await rig.drained();
  expect(await rig.count(`posts where scorer = 'builtin'`)).toBe(30);
  const status = await rig.status();
  expect(status).toMatchObject({ state: 'paused', fallback: true, recordsThisMonth: 0 });
  expect(Date.parse(status.resumesAt!) - Date.now()).toBeGreaterThan(14 * 86_400_000);

  rig.azure.options.quota = Infinity;
  // Only a post that comes when a probe is due goes to Azure.
  await until(async () => {
    await rig.add(distinctPosts(1));
    return rig.count(`posts where scorer = 'azure'`);
  });
  expect(await rig.status()).toMatchObject({ state: 'running', fallback: false });
});

test('no run of payments overdraws the budget, or takes what was kept back for others', () => {
  const pay = (budget, { records, toReserve, reserved }) =>
    deduct(budget, { text: 'x'.repeat(records * 1000), recordsToReserve: toReserve }, reserved);
  const price = fc.record({
    records: fc.integer({ min: 1, max: 6 }),
    toReserve: fc.nat(6),
    reserved: fc.constant(0),
  });
  fc.assert(
    fc.property(fc.nat(40), fc.nat(40), fc.array(price), (free, keptBack, prices) => {
      const budget = { left: free + keptBack, unreserved: free };
      const paid = prices.filter((price) => pay(budget, price));
      expect(paid.reduce((sum, { records, toReserve }) => sum + records + toReserve, 0)).toBeLessThanOrEqual(
        free,
      );
      for (const { toReserve } of paid)
        expect(pay(budget, { records: toReserve, toReserve: 0, reserved: toReserve })).toBe(true);
      expect(budget.left).toBeGreaterThanOrEqual(keptBack);
    }),
  );
});

test("an upgrade keeps the month's spend, the reservations and a pause", async () => {
  const { db, drop } = await createTestDatabase({ migrated: false });
  onTestFinished(drop);
  await applyReleasedMigrations(db);
  await db.query(`
    create table migrations as select generate_series(1, 4) as version;
    update azure_pool set monthly_records = 5000, pause = 'access', pause_reason = 'Wrong key';
    insert into azure_spend values (${THIS_MONTH}, 1234);
    insert into azure_earmarks values (7, 'key', 2)`);
  await migrate(db);
  expect(await readQuotaStatus(db)).toMatchObject({
    reason: 'Wrong key',
    recordsThisMonth: 1234,
    monthlyRecords: 5000,
  });
  expect((await db.query('select * from azure_reservations')).rows).toMatchObject([{ ref: 7, records: 2 }]);
});
