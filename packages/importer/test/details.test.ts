import { expect, test } from 'vitest';
import { jsonLines, run } from './support.js';

test.each([
  ['4', 4],
  ['4,5', 4.5],
  ['4.0 out of 5 stars', 4],
  ['Rated 2 out of 5', 2],
  ['3 Sterne', 3],
  ['8/10', 4],
  ['Overall5', 5],
  ['Note : 3/5', 3],
  ['2.0 out of 5 stars\nThe saddle creaks on every single hill', 2],
  ['39', undefined],
  ['★★★☆☆', 3],
  ['FOUR', 4],
  ['0', undefined],
  ['7', undefined],
  ['n/a', undefined],
])('the rating %s is %s', async (cell, rating) => {
  const { events } = await run(`text,rating\nFine,5\nFine too,5\nAlso fine,5\nGood,"${cell}"\n`);
  expect(events.at(-1).rating).toBe(rating);
});

test.each([
  ['0', 0],
  ['1,204', 1204],
  ['12.0', 12],
  ['1.2K', 1200],
  ['1,204 people found this helpful', 1204],
  ['One person found this helpful', 1],
  ['-3', 0],
  ['', undefined],
  ['99999999999', undefined],
])('"%s" likes are %s', async (cell, likes) => {
  const { events } = await run(`text,like_count\nFine,1\nFine too,2\nAlso fine,3\nGood,"${cell}"\n`);
  expect(events.at(-1).likes).toBe(likes);
});

test("X's posts bring their likes", async () => {
  const { events } = await run(
    jsonLines(
      { id: '20', text: 'One', public_metrics: { like_count: 7 } },
      { id_str: '21', full_text: 'Two', favorite_count: '8' },
    ),
  );
  expect(events.map(({ likes }) => likes)).toEqual([7, 8]);
});

test('a post with no date says so, and the report counts it', async () => {
  const { events, report } = await run('date,text\n2024-01-31,Dated\n,Not dated\n');
  expect([events.map(({ undated }) => undated), report.undated]).toEqual([[undefined, true], 1]);
});
