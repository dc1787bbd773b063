import { addScored, ApiClient, startStack } from '@undertone/testing';
import { findNewThemes } from '@undertone/insights';
import { samplePosts } from '@undertone/store';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { DELIVERY, PRAISE, REFUNDS } from '../../../packages/insights/test/shop-posts.js';

const [FIRST, SECOND, THIRD] = ['01', '02', '03'].map((day) => `2026-05-${day}T00:00:00.000Z`);

function shop(source) {
  const on = (createdAt, sentiment, texts) => texts.map((text) => ({ source, createdAt, sentiment, text }));
  return [
    ...on(FIRST, 'negative', DELIVERY),
    ...on(SECOND, 'negative', [...REFUNDS, ...DELIVERY.slice(0, 4)]),
    ...on(SECOND, 'positive', PRAISE),
    ...on(SECOND, 'neutral', ['Where do I ask for a refund?']),
  ].map((post, index) => ({ ...post, id: String(index) }));
}

let stack, api;
beforeAll(async () => {
  stack = await startStack(['hub', 'api']);
  api = new ApiClient(stack.url);
  await addScored(stack.db, shop('shop'));
});
afterAll(() => stack.stop());

const themes = async (filters) => (await api.get('/v1/themes', filters)).items;

test.each([
  {},
  { sentiment: 'negative' },
  { sentiment: 'positive' },
  { from: SECOND, to: THIRD },
  { q: 'my OR the -"three weeks' },
])('a theme counts what its search finds, with %j', async (asked) => {
  const filters = { source: 'shop', ...asked };
  const items = await themes(filters);
  const all = await api.get('/v1/summary', filters);
  expect(items.length).toBeGreaterThan(0);
  for (const theme of items) {
    const { total, negative, positive } = await api.get('/v1/summary', { ...filters, q: theme.q });
    expect(theme).toMatchObject({ total, negative, positive, share: expect.closeTo(total / all.total, 3) });
    const found = (await api.get('/v1/posts', { ...filters, q: theme.q })).items;
    expect(theme.examples).toHaveLength(3);
    expect(found).toEqual(expect.arrayContaining(theme.examples));
  }
});

test('themes say how common they were in the period before', async () => {
  const items = await themes({ source: 'shop', sentiment: 'negative', from: SECOND, to: THIRD });
  expect(items[0]).toMatchObject({ label: 'Refund', sentiment: 'negative', previousShare: 0 });
  expect(items.find(({ words }) => words.includes('delivery')).previousShare).toBeGreaterThan(0.5);
  expect((await themes({ source: 'shop', limit: '1' })).map((theme) => theme.previousShare)).toEqual([null]);
  expect(await themes({ source: 'nothing' })).toEqual([]);
});

test('a long search leaves a theme only the room that the API accepts', async () => {
  const items = await themes({ source: 'shop', q: `-${'x'.repeat(490)}` });
  expect(items.length).toBeGreaterThan(0);
  for (const { q } of items) expect(q.length).toBeLessThanOrEqual(512);
});

test('the new themes of a period leave out the usual ones', async () => {
  const filters = { source: 'shop', from: SECOND, to: THIRD };
  const items = await findNewThemes(stack.db, filters, { sentiment: 'negative', baselineFrom: FIRST });
  expect(items.map(({ label }) => label)).toEqual(['Refund']);
});

test('a shared answer does not outlive a correction or a deletion', async () => {
  await addScored(stack.db, shop('changing'));
  const refunds = async () =>
    (await themes({ source: 'changing', sentiment: 'negative' })).find(({ label }) => label === 'Refund');
  const { total, examples } = await refunds();
  await api.call('PATCH', `/v1/posts/changing/${examples[0].id}`, { sentiment: 'neutral' });
  expect((await refunds()).total).toBe(total - 1);
  await api.call('DELETE', `/v1/posts/changing/${examples[1].id}`);
  const last = await refunds();
  expect(last.total).toBe(total - 2);
  expect(last.examples.map(({ id }) => id)).not.toContain(examples[1].id);
});

test('a sample covers the whole range, and is the same each time', async () => {
  const total = 4000;
  const posts = Array.from({ length: total }, (_, n) => ({
    source: 'many',
    id: String(n),
    text: `Post ${n}`,
  }));
  await addScored(stack.db, posts);
  // The smaller sample reads only some pages of the table.
  for (const size of [500, 1000]) {
    const read = () => samplePosts(stack.db, { source: 'many' }, { size, total });
    const sample = await read();
    expect(sample.length).toBeGreaterThan(size / 2);
    expect(new Set(sample.map(({ id }) => Math.floor(Number(id) / 1000))).size).toBe(4);
    expect(await read()).toEqual(sample);
  }
});
