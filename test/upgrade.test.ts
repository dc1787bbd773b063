import { readFile } from 'node:fs/promises';
import { IS_LIVE, IS_UNDATED, migrate } from '@undertone/store';
import {
  ApiClient,
  applyReleasedMigrations,
  createTestDatabase,
  rollupErrors,
  startStack,
} from '@undertone/testing';
import { afterAll, beforeAll, expect, test } from 'vitest';

const fixture = (name) => readFile(new URL(`fixtures/${name}`, import.meta.url), 'utf8');

async function sampledColumns(db) {
  const { rows } = await db.query(`select tablename || '.' || attname as name from pg_stats
    where schemaname in ('public', 'local_hub') and attname in ('text', 'url', 'author', 'messages')`);
  return rows.map(({ name }) => name);
}

let stack, api, sampled;
beforeAll(async () => {
  const database = await createTestDatabase({ migrated: false });
  await applyReleasedMigrations(database.db);
  await database.db.query(await fixture('released.sql'));
  // A view, as for a reporting tool, keeps Postgres from altering the columns that it uses.
  await database.db.query('create view complaints as select text, author from posts; analyze');
  sampled = await sampledColumns(database.db);
  await migrate(database.db);
  stack = await startStack(['hub', 'api'], { TOPICS: 'Quillo' }, database);
  api = new ApiClient(stack.url);
});
afterAll(() => stack.stop());

const ids = async (topic) => (await api.get('/v1/posts', { topic })).items.map((post) => post.id).sort();

test('a database of the released version gives the answers that it gave', async () => {
  for (const [path, answer] of Object.entries(JSON.parse(await fixture('released.json')))) {
    expect(await api.get(path), path).toMatchObject(answer as object);
  }
  expect(await api.status()).toMatchObject({ pending: 4, rescoring: 0 });
  const { rows } = await stack.db.query(`select text from posts where ${IS_UNDATED} and not ${IS_LIVE}`);
  expect(rows).toEqual([{ text: 'The export is slow and ugly' }]);
});

test("the planner's samples of its texts and authors are gone, and no new ones are taken", async () => {
  expect(sampled).toEqual(expect.arrayContaining(['posts.text', 'inbox.author', 'batches.messages']));
  await stack.db.query('analyze');
  expect(await sampledColumns(stack.db)).toEqual([]);
});

test('its hub still stores events without compressing them', async () => {
  const { rows } = await stack.db.query(`select attstorage from pg_attribute
    where attrelid = 'local_hub.batches'::regclass and attname = 'messages'`);
  expect(rows).toEqual([{ attstorage: 'e' }]);
});

test('what waited in its inbox and its hub is scored, once, and what was deleted stays so', async () => {
  const before = await api.get('/v1/posts/http/praise');
  await stack.start('consumer');
  await stack.start('worker');
  await api.settled();
  const expected = { failed: 'negative', 'in-inbox': 'positive', 'in-hub': 'negative' };
  for (const [id, sentiment] of Object.entries(expected)) {
    expect(await api.get(`/v1/posts/http/${id}`)).toMatchObject({ sentiment, topics: ['Quillo'] });
  }
  expect(await api.get('/v1/posts/http/praise')).toEqual(before);
  expect((await api.call('GET', '/v1/posts/http/deleted')).status).toBe(404);
  expect(await api.get('/v1/summary')).toMatchObject({ total: 9 });
  expect(await rollupErrors(stack.db)).toEqual([]);
});

test('its posts can be re-tagged, and a tag that the topic did not explain counts as given', async () => {
  async function retag(name, topic) {
    await api.call('PUT', `/v1/topics/${name}?retag=true`, topic);
    await api.retagged();
    return ids(name);
  }
  const [imported] = (await api.get('/v1/posts', { q: 'export' })).items;
  expect(await retag('Quillo', { terms: ['Penmark'] })).toEqual([imported.id, 'in-inbox', 'untagged'].sort());
  expect(await retag('Quillo', { terms: ['nothing'] })).toEqual([imported.id]);
  // One German post came with no language and was let through; the other said that it was German.
  const billing = { terms: ['invoice', 'refund'], languages: ['en'] };
  expect(await retag('Billing', billing)).toEqual(['detected', 'refund']);
  expect(await rollupErrors(stack.db)).toEqual([]);
});
