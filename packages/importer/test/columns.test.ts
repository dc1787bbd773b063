import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { csv, jsonLines, refusal, run, workbook } from './support.js';

const TEXTS = ['The saddle creaks on every hill', 'Brakes are sharp and quiet', 'It came with a bent wheel'];
const DAYS = ['2025-05-13', '2025-05-14', '2025-05-15'];
const NAMES = ['Oda Brandt', 'Lev Marsh', 'Nia Cole'];

/** A table from its columns. */
const tableOf = (columns: Record<string, unknown[]>) => [
  Object.keys(columns),
  ...Object.values(columns)[0].map((_, row) => Object.values(columns).map((cells) => String(cells[row]))),
];
const fileOf = (columns: Record<string, unknown[]>) => csv(tableOf(columns));
const taken = ({ columns }) => Object.fromEntries(Object.entries(columns).filter(([, name]) => name));

describe('the text', () => {
  const THANKS = NAMES.map(
    (name) => `Dear ${name}, thank you very much for writing to us about your bicycle`,
  );

  test.each<[string, Record<string, unknown[]>]>([
    ['marks', { feedback: [1, 0, 1] }],
    ['counts', { comments: [12, 0, 3] }],
    ['labels', { review: ['Positive', 'Negative', 'Positive'] }],
    ["the company's reply", { replyContent: THANKS }],
    ["the company's reply, in German", { Antwort: THANKS }],
    ['the post that they comment on', { post_text: Array(3).fill('Our new bicycle is here') }],
    ["the author's profile", { user_description: THANKS }],
    ['a column that is mostly empty', { 'Opening Text': ['', 'We rode ten of them', ''] }],
    ['names', { kunde: ['Oda Marie Brandt', 'Lev Ian Marsh', 'Nia Rose Cole'] }],
    ['lists', { tweet: ['["a b c d"]', '["e f g h"]', '["i j k l"]'] }],
  ])('is the column of sentences, not that of %s', async (_, other) => {
    const { texts, report } = await run(fileOf({ ...other, meinung: TEXTS, nr: [7, 8, 9] }));
    expect([texts, report.columns.text]).toEqual([TEXTS, 'meinung']);
  });

  test('can be in a script without spaces', async () => {
    const texts = ['车座在上坡时总是响', '刹车灵敏而且很安静', '送来的时候轮子是歪的'];
    const { report } = await run(fileOf({ 昵称: ['小林', '阿明', '老陈'], 内容: texts, 日期: DAYS }));
    expect(taken(report)).toEqual({ text: '内容', date: '日期', author: '昵称' });
  });

  test('is asked for when two answers are as likely, and the refusal lists the columns', async () => {
    const file = fileOf({ nr: [1, 2, 3], 'What went well?': TEXTS, 'What did not?': TEXTS.toReversed() });
    expect(await refusal(file)).toMatchObject({
      kind: 'ambiguous',
      availableColumns: ['nr', 'What went well?', 'What did not?'],
    });
  });

  test('that is empty in every row is no plain success', async () => {
    const { report } = await run(fileOf({ date: DAYS, text: ['', '', ''] }));
    expect(report.warnings).toEqual([expect.stringContaining('"text" is empty in every row')]);
  });

  test('follows its title, and markers of deletion are no text', async () => {
    const { posts, report } = await run(
      fileOf({
        title: ['Creaking saddle', 'Good brakes', 'Never again', 'It came with...', '[deleted]'],
        selftext: ['', 'They stop at once', '[removed]', 'It came with a bell', '[deleted]'],
        author: ['oda', 'lev', '[deleted]', 'nia', 'nia'],
      }),
    );
    expect(posts.map(({ text, author }) => [text, author])).toEqual([
      ['Creaking saddle', 'oda'],
      ['Good brakes\n\nThey stop at once', 'lev'],
      ['Never again', null],
      ['It came with a bell', 'nia'],
    ]);
    expect(report.skipped.empty).toBe(1);
  });

  test("follows a shop's stock title too", async () => {
    const title = Array.from({ length: 9 }, (_, at) => ['Must buy!', 'Not good', 'Fair'][at % 3]);
    const { texts } = await run(fileOf({ title, review: [...TEXTS, ...TEXTS, ...TEXTS] }));
    expect(texts[0]).toBe(`Must buy!\n\n${TEXTS[0]}`);
  });

  test.each([{ title: Array(3).fill('Velo City Bikes') }, { product_title: NAMES }])(
    'is not joined to the title of what it is about',
    async (title) => expect((await run(fileOf({ ...title, text: TEXTS }))).texts).toEqual(TEXTS),
  );
});

describe('the date', () => {
  const LATER = ['2025-06-01 08:00', '2025-06-02 08:00', '2025-06-03 08:00'];

  test.each<[Record<string, unknown[]>]>([
    [{ 'Last Update': LATER }],
    [{ 'Reply Date': LATER }],
    [{ user_created: LATER }],
    [{ order_no: [1747094400, 1747094401, 1747094402] }],
    [{ reach: [45100, 45200, 45300] }],
    [{ 'App Version': ['4.1.10', '4.2.11', '4.3.12'] }],
  ])('is not taken from %j', async (other) => {
    expect((await run(fileOf({ ...other, erfasst: DAYS, text: TEXTS }))).report.columns.date).toBe('erfasst');
  });

  test('can be a serial number in a workbook, with its time in the next column', async () => {
    const rows = TEXTS.map((text, at) => [{ number: String(45790 + at) }, '09:30', text]);
    const { report } = await run(workbook({ Data: [['tarih', 'saat', 'yorum'], ...rows] }));
    expect(report.from).toBe('2025-05-13T09:30:00.000Z');
  });

  test('that was guessed costs no post', async () => {
    const { report } = await run(fileOf({ 'Stay Date': ['2025-5', 'missing', '2025-6'], text: TEXTS }));
    expect(report).toMatchObject({ accepted: 3, undated: 1, from: '2025-05-01T00:00:00.000Z' });
    expect(report.warnings[0]).toContain('only a month');
  });

  test('that is only relative is missing, with a warning', async () => {
    const { report } = await run(fileOf({ date: ['vor 3 Wochen', 'a year ago', 'gestern'], text: TEXTS }));
    expect(report).toMatchObject({
      undated: 3,
      warnings: [expect.stringContaining('vor 3 Wochen'), expect.anything()],
    });
  });
});

describe('the id', () => {
  test('is the column that tells the texts apart', async () => {
    const { posts } = await run(fileOf({ _id: ['p1', 'p1', 'p2'], comment_id: [5, 6, 7], content: TEXTS }));
    expect(posts.map(({ id }) => id)).toEqual(['5', '6', '7']);
  });

  test("is not the product's, unless idColumn says so", async () => {
    const file = fileOf({ id: ['bike', 'bike', 'bike'], text: TEXTS });
    expect((await run(file)).report).toMatchObject({ merged: 0, columns: { id: null } });
    expect((await run(file, { idColumn: 'id' })).report.merged).toBe(2);
  });
});

describe('stars and likes', () => {
  test.each<[Record<string, unknown[]>, object]>([
    [
      { score: [1, 5, 4], thumbsUpCount: [0, 2, 1] },
      { rating: 'score', likes: 'thumbsUpCount' },
    ],
    [{ score: [1, 5, 4], subreddit: ['a', 'a', 'a'] }, { likes: 'score' }],
    [{ yildiz: [2, 5, 4] }, { rating: 'yildiz' }],
    [{ rating: [9, 4, 2] }, {}],
    [{ nps: [10, 3, 5] }, {}],
    [{ average_rating: [4.5, 4.5, 4.5], rating_count: [3, 4, 5], dislikes: [1, 0, 0] }, {}],
  ])('among %j are %j', async (columns, expected) => {
    expect(taken((await run(fileOf({ text: TEXTS, ...columns }))).report)).toEqual({
      text: 'text',
      ...expected,
    });
  });
});

describe('the header', () => {
  test('is no post when it stands alone', async () => {
    expect(await refusal('Erfasst,Kunde,Meinung\n')).toMatchObject({ kind: 'unrecognised' });
  });

  test('can be spaced, above a table with a row of totals', async () => {
    const rows = tableOf({
      Erfasst: [...DAYS, 'Total'],
      Meinung: [...TEXTS, ''],
      Sterne: ['2E+00', '５', 'NaN', ''],
    });
    const { events } = await run(csv(rows, ', '));
    expect(events.map(({ text, createdAt, rating }) => [text, createdAt.slice(0, 10), rating])).toEqual(
      TEXTS.map((text, at) => [text, DAYS[at], [2, 5][at]]),
    );
  });

  test('can be missing', async () => {
    expect((await run(csv(tableOf({ a: DAYS, b: TEXTS }).slice(1)))).report).toMatchObject({
      accepted: 3,
      columns: { text: '2', date: '1' },
    });
    const labelled = TEXTS.map((text, at) => `${['bad', 'good'][at % 2]},${text}\n`).join('');
    expect((await run(labelled)).texts).toEqual(TEXTS);
  });

  test.each([{}, { textColumn: 'Q2' }])("can be Qualtrics' three rows, with %j", async (options) => {
    const [header, ...rows] = tableOf({
      StartDate: DAYS,
      RecordedDate: DAYS,
      ResponseId: ['R_1', 'R_2', 'R_3'],
      Q2: TEXTS,
    });
    const labels = ['Start Date', 'Recorded Date', 'Response ID', 'Other feedback'];
    const ids = header.map((name) => JSON.stringify({ ImportId: `${name}_TEXT` }));
    const { texts, report } = await run(csv([header, labels, ids, ...rows]), options);
    expect([texts, taken(report)]).toEqual([TEXTS, { text: 'Q2', date: 'RecordedDate', id: 'ResponseId' }]);
  });

  test("can be SurveyMonkey's two rows", async () => {
    const [header, ...rows] = tableOf({
      'Respondent ID': [11, 12, 13],
      'Start Date': DAYS,
      'How likely?': [9, 2, 7],
      'Why?': TEXTS,
    });
    const { texts, report } = await run(csv([header, ['', '', 'Response', 'Open-Ended Response'], ...rows]));
    expect([texts, report.columns.date]).toEqual([TEXTS, 'Start Date']);
  });
});

test('options name each column, or none', async () => {
  const file = fileOf({
    title: NAMES,
    text: TEXTS,
    wer: ['a', 'b', 'c'],
    model: ['City', 'Trail', 'City'],
    stars: [1, 2, 5],
  });
  const { events } = await run(file, {
    titleColumn: 'none',
    authorColumn: 'wer',
    topicColumn: 'model',
    ratingColumn: 'none',
  });
  expect(events[1]).toMatchObject({ text: TEXTS[1], author: 'b', topics: ['Trail'], rating: undefined });
  expect(await refusal(file, { authorColumn: 'who' })).toMatchObject({ kind: 'option' });
});

test('more topics than the limit are refused before anything goes in', async () => {
  const models = Array.from({ length: 3000 }, (_, at) => `Model ${Math.floor(at / 29)}`);
  expect(await refusal(fileOf({ text: models, model: models }), { topicColumn: 'model' })).toMatchObject({
    message: expect.stringContaining('limit of 100'),
    published: 0,
  });
});

test('whatever the columns are called and however they are ordered, each kind of file gives the same posts', async () => {
  const word = fc.constantFrom(
    ...'the chain slips often but frame feels light never loud très gut'.split(' '),
  );
  const sentence = fc.array(word, { minLength: 4, maxLength: 20 }).map((words) => words.join(' '));
  const time = fc.date({ min: new Date('2010-01-01'), max: new Date('2025-01-01'), noInvalidDate: true });
  const post = fc.record({
    text: sentence,
    createdAt: time.map((date) => date.toISOString()),
    count: fc.nat(999),
  });
  const names = fc.uniqueArray(fc.stringMatching(/^[xzжщ]{3,6}$/), { minLength: 4, maxLength: 4 });
  const order = fc.shuffledSubarray([0, 1, 2, 3], { minLength: 4 });
  await fc.assert(
    fc.asyncProperty(
      fc.array(post, { minLength: 3, maxLength: 12 }),
      names,
      order,
      async (posts, header, columns) => {
        const rows = posts.map(({ text, createdAt, count }, at) => {
          const cells = [`${text} ${at}`, createdAt, String(count), ['red', 'green'][at % 2]];
          return columns.map((column) => cells[column]);
        });
        const records = rows.map((cells) => Object.fromEntries(header.map((name, at) => [name, cells[at]])));
        const files = [
          csv([header, ...rows]),
          csv(rows, ';'),
          workbook({ A: [header, ...rows] }),
          jsonLines(...records),
        ];
        const [first, ...others] = await Promise.all(files.map(async (file) => (await run(file)).posts));
        expect(first).toMatchObject(
          posts.map(({ text, createdAt }, at) => ({ text: `${text} ${at}`, createdAt })),
        );
        for (const other of others) expect(other).toEqual(first);
      },
    ),
    { numRuns: 40 },
  );
});
