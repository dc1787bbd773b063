import { ApiClient, rollupErrors, startStack } from '@undertone/testing';
import { afterAll, beforeAll, expect, test } from 'vitest';

let stack, api, consumer;
beforeAll(async () => {
  stack = await startStack(['hub', 'worker', 'api']);
  consumer = await stack.start('consumer');
  api = new ApiClient(stack.url);
});
afterAll(() => stack.stop());

async function importFile(file, query = '') {
  const report = await api.post(`/v1/imports?${query}`, file);
  await api.settled();
  return report;
}
const found = async (query) => (await api.get('/v1/posts', query)).items;
const undo = async ({ id }) => (await api.call('DELETE', `/v1/imports/${id}`)).body;

test('a dry run shows the columns and the first posts, and stores nothing', async () => {
  const file = 'wann,meinung,modell\n2025-05-13,The dry chain squeaks a lot,Dry\n';
  expect(await importFile(file, 'dryRun=true&topicColumn=modell&name=dry.csv')).toMatchObject({
    id: null,
    columns: { text: 'meinung', date: 'wann', author: null, id: null },
    preview: [
      { text: 'The dry chain squeaks a lot', createdAt: '2025-05-13T00:00:00.000Z', topics: ['Dry'] },
    ],
  });
  expect([await found({ q: 'squeaks' }), (await api.get('/v1/imports')).items]).toEqual([[], []]);
  expect((await api.get('/v1/topics')).items.map(({ name }) => name)).not.toContain('Dry');
});

test('an import is shown under its name, and says what merged and what was there', async () => {
  const file = 'id,text\n1,Named one\n2,Named two\n2,Named two\n';
  const first = await importFile(file, 'name=May.csv');
  expect(first).toMatchObject({ accepted: 3, merged: 1, existing: 0 });
  expect(await importFile(file, 'name=copy.csv&topic=Launch')).toMatchObject({
    id: null,
    merged: 1,
    existing: 2,
  });
  expect(await found({ topic: 'Launch' })).toHaveLength(2);
  expect((await api.get('/v1/sources')).items).toMatchObject([
    { source: first.sources[0], name: 'May.csv', total: 2 },
  ]);
  expect((await api.get('/v1/imports')).items).toMatchObject([{ id: first.id, name: 'May.csv', posts: 2 }]);
});

test('undo removes only what the import added, and the file can be imported again', async () => {
  const post = (id, text) => ({ source: 'x', id, text });
  await api.post('/v1/posts', [post('1000000001', 'Collected'), post('1000000002', 'Collected too')]);
  await importFile('tweet_id,text\n1000000003,Earlier file\n');
  const file =
    'tweet_id,text\n1000000001,Collected\n1000000002,Edited\n1000000003,Earlier file\n1000000004,New\n';
  const report = await importFile(file);
  await api.post('/v1/posts', post('1000000004', 'New, and edited since'));
  await api.settled();

  expect([report.existing, await undo(report)]).toEqual([3, { deleted: 1 }]);
  expect((await found({ source: 'x' })).map(({ text }) => text).sort()).toEqual([
    'Collected',
    'Earlier file',
    'Edited',
  ]);
  await importFile(file);
  expect(await found({ source: 'x' })).toHaveLength(4);
  expect(await rollupErrors(stack.db)).toEqual([]);
  expect((await undo({ id: crypto.randomUUID() })).status).toBe(404);
});

test('undo also turns away posts that are still in the hub, and replace waits for those', async () => {
  await consumer.stop();
  const report = await api.post('/v1/imports?source=waiting', 'Still waiting\n');
  expect((await api.call('POST', '/v1/imports?replace=true', 'Still waiting\n')).status).toBe(503);
  await undo(report);
  consumer = await stack.start('consumer');
  await api.settled();
  expect(await found({ source: 'waiting' })).toEqual([]);
});

test.each([
  ['ids', 'id,date,text\n1,3/4/2025,Swapped spokes\n2,5/5/2025,Same spokes\n', 'spokes', ''],
  ['no ids', 'date,text\n3/4/2025,Swapped pedals\n5/5/2025,Same pedals\n', 'pedals', ''],
  ['a source', 'date,text\n3/4/2025,Swapped gears\n5/5/2025,Same gears\n', 'gears', '&source=shop'],
])('replace mends the dates of a file with %s', async (_, file, q, source) => {
  await importFile(file, `dayFirst=false${source}`);
  const report = await importFile(file, `dayFirst=true&replace=true${source}`);
  expect((await found({ q })).map(({ createdAt }) => createdAt.slice(0, 10))).toEqual([
    '2025-05-05',
    '2025-04-03',
  ]);
  expect(await rollupErrors(stack.db)).toEqual([]);
  expect(await undo(report)).toEqual({ deleted: 2 });
});

test('replace keeps the correction of a post whose id stays', async () => {
  const file = 'id,date,text\n1,2025-05-13 09:00,I love the bell\n';
  const [source] = (await importFile(file, 'source=bells')).sources;
  await api.call('PATCH', `/v1/posts/${source}/1`, { sentiment: 'negative' });
  await importFile(file, 'source=bells&timezone=Europe/Berlin&replace=true');
  expect(await found({ source })).toMatchObject([
    { createdAt: '2025-05-13T07:00:00.000Z', sentiment: 'negative' },
  ]);
});

test("topicColumn makes a topic of each product, which has the file's posts and no others", async () => {
  await importFile(
    'product,text\nCity,Too heavy\nTrail,Better than the City\nCity,Lovely\n',
    'topicColumn=product',
  );
  expect((await found({ topic: 'City' })).map(({ text }) => text).sort()).toEqual(['Lovely', 'Too heavy']);
  const city = (await api.get('/v1/topics')).items.find(({ name }) => name === 'City');
  expect(
    (await api.call('PUT', '/v1/topics/City?retag=true', { ...city, excludeAuthors: ['spam'] })).status,
  ).toBe(200);
  await api.retagged();
  expect(await found({ topic: 'City' })).toHaveLength(2);
  expect((await api.call('PUT', '/v1/topics/Other', { terms: [] })).status).toBe(400);
});

test('a refusal lists the columns to pick from', async () => {
  const { status, body } = await api.call('POST', '/v1/imports', 'nr,opinion\n1,Fine\n2,Poor\n');
  expect([status, body.availableColumns]).toEqual([415, ['nr', 'opinion']]);
});
