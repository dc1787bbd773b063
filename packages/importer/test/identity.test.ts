import type { Post } from '@undertone/core';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { CSV_HEADER, csvRow } from '../src/index.js';
import { jsonLines, repeated, run } from './support.js';

const keysOf = async (file: string) => (await run(file)).posts.map(({ source, id }) => `${source}/${id}`);

test('a file gives the same posts twice, and two files with ids 1, 2 do not collide', async () => {
  for (const file of ['id,text\n1,Good\n2,Bad\n', 'Good\nGood\n', 'author,text\nann,Good\nbob,Good\n']) {
    const keys = await keysOf(file);
    expect(new Set(keys).size).toBe(2);
    expect(await keysOf(file)).toEqual(keys);
  }
  expect(await keysOf('id,text\n1,Good\n')).not.toEqual(await keysOf('id,text\n1,Other\n'));
});

// What the first release gave these files. If one changes, importing such a file again doubles its posts.
test.each([
  ['ids', 'id,date,text\n7,2025-05-13 09:30,Sharp brakes\n', 'import-6be00f30/7'],
  [
    'an author and a time',
    'author,date,text\noda,2025-05-13 09:30,Sharp brakes\n',
    'import-0d0ece1e/0e7b02b9dcf26ffbdc635c3238965533',
  ],
  ['only a day', 'date,text\n2025-05-13,Sharp brakes\n', 'import-f6720ba1/4297537fa1e766c79c0a7dee5cd75033'],
  ['only lines', 'Sharp brakes\n', 'import-1f98bc2d/571241ca873057e85aa4e34d4154ef80'],
  [
    'a title',
    'date,title,review\n2025-05-13,Good,Sharp brakes\n',
    'import-f6720ba1/4297537fa1e766c79c0a7dee5cd75033',
  ],
  ['HTML', 'review,label\nSharp<br />brakes,good\n', 'import-96cb1705/7c5fe4118ad2c9af898e73c5ac060c3f'],
  [
    'a deleted text first',
    'body,label\n[deleted],a\nSharp brakes,b\n',
    'import-5a514218/5a5c7e3ad2039b67e1da213c97509e24',
  ],
  [
    'an author and an id under other names',
    'date,Posted By,Ticket ID,message\n2025-05-13 09:30,Oda,T1,Sharp brakes\n',
    'import-3d0a2e84/1c80f97b39f1a5a4d8e15d510cdff1be',
  ],
  [
    'ids, and dates under another name',
    'id,logged,by,text\n7,2025-05-13 09:30,oda,Sharp brakes\n',
    'import-5e849589/7',
  ],
  [
    'a nested author',
    '[{"body":"Sharp brakes","comments":3,"user":{"name":"Oda","username":"oda"}}]',
    'import-668bdbcf/b54de484ba58399a568200be91bdb898',
  ],
])('a file with %s keeps its source and ids', async (_, file, key) => {
  expect(await keysOf(file)).toEqual([key]);
});

test('source and topic apply to every post', async () => {
  const { events, report } = await run('Good\nBad\n', { source: 'survey', topic: 'Launch' });
  expect(events).toMatchObject(Array(2).fill({ source: 'survey', topics: ['Launch'] }));
  expect(report.sources).toEqual(['survey']);
});

test.each([
  ['it was made at the time of its row', 'id,date,text\n1380242611781386245,2021-04-08,Hi\n', true],
  ['its link says so', 'id,url,text\n20,https://x.com/ann/status/20,Hi\n', true],
  ['it is guarded from spreadsheets', 'tweet_id,text\n"=""1380242611781386245""",Hi\n', true],
  ['it was made at another time', 'id,date,text\n1380242611781386245,2024-04-08,Hi\n', false],
  ['it only counts rows', '"4","3","Mon May 11 03:17:40 UTC 2009","kindle","ann","Hi"\n', false],
  ['its link is to another post', 'id,url,text\n1,https://x.com/ann/status/1380242611781386245,Hi\n', false],
])("an id is X's or not because %s", async (_, file, isX) => {
  expect((await run(file)).report.sources[0] === 'x').toBe(isX);
});

test('the id of what was commented on does not merge comments', async () => {
  expect(new Set(await keysOf('post_id,comment\n1,Good\n1,Bad\n')).size).toBe(2);
});

test('an id that comes again with another text is told', async () => {
  expect((await run('id,text\n1,Good\n1,Bad\n')).report.warnings[0]).toContain('"1" (row 3)');
});

describe('ids that a spreadsheet ruined', () => {
  test.each([
    '5.70306E+17',
    '"5,70E+17"',
    '5.703061336777605e+17',
    '570306133677760000',
    '"570,306,133,677,760,000"',
  ])('%s', async (id) => {
    const { posts, report } = await run(
      `_unit_id,name,text,tweet_created,tweet_id\r\n1,ann,A &amp; B,2/24/15 11:35,${id}\r\n2,bob,C,2/24/15 11:35,${id}\r\n`,
    );
    expect(new Set(posts.map((post) => post.id)).size).toBe(2);
    expect(posts[0]).toMatchObject({ text: 'A & B', url: null, createdAt: '2015-02-24T11:35:00.000Z' });
    expect(report).toMatchObject({
      sources: [expect.stringMatching(/^import-/)],
      warnings: [expect.stringContaining('rounded')],
    });
  });

  test('merge nothing when they come after many sound ones', async () => {
    const sound = repeated(12_000, (at) => `${1380242611781386001n + BigInt(at * 2)},post ${at}`);
    const keys = await keysOf(`tweet_id,text\n${sound}1294030472427830000,One\n1294030472427830000,Two\n`);
    expect(new Set(keys).size).toBe(12_002);
  });

  test('are not suspected of a sound id that ends in zeros', async () => {
    const keys = await keysOf('tweet_id,text\n1380242611781380000,A\n1380242611781386245,B\n');
    expect(keys).toEqual(['x/1380242611781380000', 'x/1380242611781386245']);
  });

  test('are mended from the link', async () => {
    const keys = await keysOf(
      'id,link,text\n1.38E+18,https://twitter.com/ann/status/1380242611781386245,Hi\n',
    );
    expect(keys).toEqual(['x/1380242611781386245']);
  });
});

describe('our own exports', () => {
  const SCORED = {
    sentiment: 'negative',
    score: 0.1,
    confidence: { positive: 0.02, neutral: 0.16, negative: 0.82 },
    aspects: [{ target: 'portal', sentiment: 'negative', assessments: ['slow'] }],
    reason: null,
    scorer: 'azure',
    model: '2025-01-01',
    scoredAt: '2026-01-01T00:00:00.000Z',
    event: { partition: '0', offset: '0', sequenceNumber: 0, enqueuedAt: '2026-01-01T00:00:00.000Z' },
  };
  const bits = [
    ...'\'"=+-@,; \t\r\na0😀\uFEFF',
    '\r\n',
    '&amp;',
    'RT @a: ',
    '1e5',
    '5.7E+17',
    '570306133677760000',
    'null',
    '```',
  ];
  const awkward = fc
    .array(fc.constantFrom(...bits), { minLength: 1, maxLength: 3 })
    .map((parts) => parts.join(''));
  const post = fc.record({
    source: fc.oneof(fc.constant('x'), awkward),
    id: awkward,
    text: fc
      .oneof(
        awkward,
        fc.tuple(awkward, awkward).map((parts) => parts.join('')),
      )
      .filter((text) => /\S/.test(text)),
    author: fc.option(awkward),
    url: fc.option(awkward),
    createdAt: fc
      .date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true })
      .map((date) => date.toISOString()),
    language: fc.constantFrom('en', 'fil', null),
    rating: fc.constantFrom(1, 4.5, undefined),
    likes: fc.constantFrom(0, 1204, undefined),
    topics: fc.uniqueArray(
      awkward.filter((name) => /\S/.test(name)),
      { maxLength: 2 },
    ),
  });

  test.each([
    ['CSV', (posts: Post[]) => CSV_HEADER + posts.map(csvRow).join('')],
    ['NDJSON', (posts: Post[]) => jsonLines(...posts)],
  ])('%s imports back as the same posts', async (_, write) => {
    await fc.assert(
      fc.asyncProperty(fc.array(post, { minLength: 1, maxLength: 5 }), async (posts) => {
        const { events, report } = await run(write(posts.map((one) => ({ ...one, ...SCORED }) as Post)));
        expect(events.map((event) => ({ topics: [], ...event }))).toMatchObject(posts);
        expect(report).toMatchObject({ format: 'undertone', warnings: [] });
      }),
      { numRuns: 300 },
    );
  });

  const cellOf = (text: string) =>
    csvRow({ ...SCORED, source: 's', id: 'i', topics: [], text } as never).split(',')[4];

  test.each([
    '=1+1',
    '+1',
    '-1',
    '@ann',
    '  =1',
    '\tx',
    '\rx',
    "'x",
    '1380242611781386245',
    '007',
    '1e5',
    '1.50',
  ])('a spreadsheet gets %j as text', (text) => expect(cellOf(text)).toMatch(/^"?'/));

  test.each(['Plain words', '42', 'a=b'])('%j is left alone', (text) => expect(cellOf(text)).toBe(text));

  test('the header', () => {
    expect(CSV_HEADER).toBe(
      '\uFEFFsource,id,createdAt,author,text,url,language,topics,sentiment,score,positive,neutral,negative,aspects,reason,scorer,model,scoredAt,rating,likes,corrected,provisional\r\n',
    );
  });
});

test('rows that nothing tells apart are one post, with a warning', async () => {
  const { posts, report } = await run(
    'date,text\n2024-01-01 09:30,Good\n2024-01-02 09:30,Good\n2024-01-01 09:30,Good\n',
  );
  expect([new Set(posts.map(({ id }) => id)).size, report.merged]).toEqual([2, 1]);
  expect(report.warnings).toEqual([expect.stringMatching(/rows 2 and 4.*add an id column/)]);
});

test('with no author and no time of day, equal words are different posts, and the same ones each time', async () => {
  const file = `date,text\n${repeated(3, () => '2024-01-01,Good')}`;
  const keys = await keysOf(file);
  expect([new Set(keys).size, (await run(file)).report.warnings]).toEqual([3, []]);
  expect(await keysOf(`${file}2024-01-01,Good\n`)).toEqual([...keys, expect.any(String)]);
});
