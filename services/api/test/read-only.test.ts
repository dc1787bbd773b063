import { ApiClient, startStack, until } from '@undertone/testing';
import { expect, onTestFinished, test } from 'vitest';

test('a Postgres that takes no writes is named, and the problem ends with its cause', async () => {
  const stack = await startStack();
  const admin = await stack.db.connect();
  async function setReadOnly(on) {
    await admin.query(`alter database ${admin.database} set default_transaction_read_only = ${on}`);
    await admin.query(`select pg_terminate_backend(pid) from pg_stat_activity
      where datname = current_database() and pid <> pg_backend_pid() and backend_type = 'client backend'`);
  }
  onTestFinished(async () => {
    admin.release();
    await stack.stop();
  });
  const api = new ApiClient(stack.url);
  const send = () => api.call('POST', '/v1/posts', { id: 'one', text: 'Good' });

  await setReadOnly(true);
  await until(async () => /^Postgres is read-only/.test((await api.status()).problems.join()));
  await until(async () => /^Postgres is read-only/.test((await send()).body.detail));
  expect((await api.call('GET', '/readyz')).status).toBe(503);

  await setReadOnly(false);
  await until(async () => (await send()).status === 202);
  await until(async () => (await api.status()).problems.length === 0);
  await api.settled();
  expect(await api.get('/v1/summary')).toMatchObject({ total: 1 });
});
