import { saveTopic } from '@undertone/store';
import { addScored, startStack } from '@undertone/testing';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { inRankingThread } from '../src/ranking/thread.js';
import { shareAnswer } from '../src/share-answer.js';

let stack;
beforeAll(async () => (stack = await startStack([])));
afterAll(() => stack.stop());

let posts = 0;
const addPost = (createdAt = '2026-05-01T12:00:00Z') =>
  addScored(stack.db, [{ id: String(++posts), text: 'A post', createdAt }]);

function counter() {
  let runs = 0;
  return async () => ++runs;
}

test('equal questions share an answer until a post of their range or a topic changes', async () => {
  const compute = counter();
  const ask = () =>
    shareAnswer(stack.db, ['range'], compute, { from: '2026-05-01T06:00:00Z', to: '2026-05-02T00:00:00Z' });
  expect(new Set(await Promise.all(Array.from({ length: 30 }, ask)))).toEqual(new Set([1]));
  await addPost('2026-05-03T00:00:00Z');
  expect(await ask()).toBe(1);
  await addPost();
  expect(await ask()).toBe(2);
  await saveTopic(stack.db, { name: 'new', terms: ['new'], exclude: [], languages: [] });
  expect(await ask()).toBe(3);
});

test('a range that ends within a day is outdated by its own posts, not by later ones', async () => {
  const compute = counter();
  const ask = (keptMs?) =>
    shareAnswer(stack.db, ['morning'], compute, { to: '2026-06-01T09:40:00Z', keptMs });
  await addPost('2026-06-01T09:00:00Z');
  expect(await ask()).toBe(1);
  await addPost('2026-06-01T09:45:00Z');
  expect(await ask()).toBe(1);
  await addPost('2026-06-01T09:39:00Z');
  expect(await ask()).toBe(2);
  expect(await ask(0)).toBe(3);
});

test('a run from before a change does not answer those who ask after it', async () => {
  let finish;
  const first = shareAnswer(stack.db, ['slow'], () => new Promise((resolve) => (finish = resolve)));
  await vi.waitFor(() => expect(finish).toBeDefined());
  await addPost();
  const compute = counter();
  const later = [1, 2, 3].map(() => shareAnswer(stack.db, ['slow'], compute));
  await stack.db.query('select');
  finish('old');
  expect(await Promise.all([first, ...later])).toEqual(['old', 1, 1, 1]);
});

test('a failure is not kept', async () => {
  await expect(shareAnswer(stack.db, ['fails'], () => Promise.reject(new Error('No')))).rejects.toThrow('No');
  expect(await shareAnswer(stack.db, ['fails'], counter())).toBe(1);
});

test('the ranking thread starts again after a task has thrown', async () => {
  const options = { ignore: [], limit: 1 };
  await expect(inRankingThread('drivingTerms', null, options)).rejects.toThrow(/negative/);
  const terms = await inRankingThread('drivingTerms', { negative: ['It crashed'], positive: [] }, options);
  expect(terms).toMatchObject([{ term: 'crashed' }]);
});
