import { expect, test } from 'vitest';
import { csv, run } from './support.js';

const BODIES = [
  'The saddle creaks on every hill, and the shop would not look at it until the spring',
  'Brakes are sharp and quiet, even after a whole winter of riding through salt and slush',
];

test.each(['2.0 out of 5 stars\nNoisy', '2,0 von 5 Sternen Noisy', '2.0 out of 5 starsNoisy'])(
  'the title %j loses its stars',
  async (title) => {
    const { texts } = await run(
      csv([
        ['title', 'review'],
        [title, BODIES[0]],
      ]),
    );
    expect(texts).toEqual([`Noisy\n\n${BODIES[0]}`]);
  },
);

test.each([
  ['Good bellREAD MORE', 'Good bell'],
  ['Good bell.\nRead more', 'Good bell.'],
  ['My advice: Read more', 'My advice: Read more'],
  [String.raw`b'It\xe2\x80\x99s light\nand it\'s fast'`, "It’s light\nand it's fast"],
  [String.raw`b'Not UTF-8: \xe9'`, String.raw`b'Not UTF-8: \xe9'`],
])('the text %j is read as %j', async (cell, text) => {
  expect(
    (
      await run(
        csv([
          ['id', 'review'],
          ['1', cell],
        ]),
      )
    ).texts,
  ).toEqual([text]);
});

test('a table without a header has its titles joined', async () => {
  const { texts, report } = await run(
    csv([
      ['1', 'Not for hills', BODIES[0]],
      ['2', 'Stops on time', BODIES[1]],
    ]),
  );
  expect(texts).toEqual([`Not for hills\n\n${BODIES[0]}`, `Stops on time\n\n${BODIES[1]}`]);
  expect(report.columns).toMatchObject({ title: '2', text: '3' });
});

test.each(['4/16/2022\nUpdated review', 'Posted on 16.04.2022', '2022年4月16日に日本でレビュー済み'])(
  'the day is found in %j',
  async (date) => {
    const { posts } = await run(
      csv([
        ['date', 'review'],
        [date, BODIES[0]],
      ]),
    );
    expect(posts.map(({ createdAt }) => createdAt)).toEqual(['2022-04-16T00:00:00.000Z']);
  },
);

test('days without a year leave the posts undated, with a warning', async () => {
  const { report } = await run(`date;text\n12.10;${BODIES[0]}\n13.10;${BODIES[1]}\n`);
  expect(report).toMatchObject({ accepted: 2, undated: 2 });
  expect(report.warnings[0]).toContain('"12.10"');
});

test('a count of likes is taken, and a mark that the writer liked it is not', async () => {
  const likes = async (name: string) => (await run(`review,${name}\nGood,1\nBad,0\n`)).report.columns.likes;
  expect([await likes('likedCount'), await likes('Liked')]).toEqual(['likedCount', null]);
});

test('a header with no cell above the row numbers names the columns after them', async () => {
  const { texts, report } = await run(
    `sentence,stars\n${csv(BODIES.map((body, at) => [`${at}`, body, '4']))}`,
  );
  expect([texts, report.columns.text, report.columns.rating]).toEqual([BODIES, 'sentence', 'stars']);
});

test("a comment's own id is taken before its author's, which later rows would repeat", async () => {
  const rows = BODIES.map((body, at) => [body, `rider${at}`, `70${at}`, `91${at}`]);
  const { report } = await run(csv([['words', 'uniqueId', 'uid', 'cid'], ...rows]));
  expect(report.columns.id).toBe('cid');
});
