import { expect, test } from 'vitest';
import { jsonLines, refusal, repeated, run } from './support.js';

const ITEMS = [
  {
    id: 1,
    Body: 'Good &amp; cheap',
    user: { name: 'ann' },
    timestamp: 1706693400,
    lang: 'EN-us',
    comments: 3,
  },
  { id: 2, Body: 'Bad', user: 'bob', timestamp: '2024-01-31T10:30:00+01:00' },
];
const createdAt = '2024-01-31T09:30:00.000Z';

test.each([
  ['lines', jsonLines(...ITEMS)],
  ['lines that end in bare CR', jsonLines(...ITEMS).replaceAll('\n', '\r')],
  ['an array', JSON.stringify(ITEMS)],
  ['an array under a comment', `// exported today\n${JSON.stringify(ITEMS, null, 2)}`],
  ['an indented array', JSON.stringify(ITEMS, null, 2)],
  ['an array with an item a line', `[\n${ITEMS.map((item) => JSON.stringify(item)).join(',\n')}\n]`],
  [
    'a wrapped array with an item a line',
    `{"data":[\n${ITEMS.map((item) => JSON.stringify(item)).join(',\n')}\n]}`,
  ],
  ['indented objects in a row', ITEMS.map((item) => JSON.stringify(item, null, 2)).join('\n')],
  ['an array under any key', JSON.stringify({ count: 2, reviews: ITEMS })],
  ['a reply with a message of its own', JSON.stringify({ message: 'ok', data: ITEMS })],
  ['a reply with a message, and an array under any key', JSON.stringify({ message: 'ok', reviews: ITEMS })],
  ['the same, indented', JSON.stringify({ message: 'ok', reviews: ITEMS }, null, 2)],
])('%s', async (_, file) => {
  expect((await run(file)).posts).toMatchObject([
    { id: '1', text: 'Good &amp; cheap', author: 'ann', createdAt, language: 'en' },
    { id: '2', text: 'Bad', author: 'bob', createdAt, language: null },
  ]);
});

test.each([
  '{"id": 9007199254740993, "text": "a"}\n{"id": 18446744073709551615, "text": "b"}',
  '[{"id": 9007199254740993, "text": "a"}, {"id": 18446744073709551615, "text": "b"}]',
])('a bare 64-bit id keeps every digit', async (file) => {
  expect((await run(file)).posts.map(({ id }) => id)).toEqual(['9007199254740993', '18446744073709551615']);
});

test('bad lines are reported by number, the first one too', async () => {
  const deep = `{"text":"x","a":${'['.repeat(200)}${']'.repeat(200)}}`;
  const lines = [
    'xt": "cut"}',
    '{"text":"One"}',
    '',
    '{"text":5}',
    '{"a":1}',
    '7',
    deep,
    '{"text":null}',
    '{"text":"\\ud83d"}',
  ];
  const { report, texts } = await run(lines.join('\n'));
  expect(texts).toEqual(['One', '\uFFFD']);
  expect(report.problems.map(({ row }) => row)).toEqual([1, 4, 5, 6, 7]);
  expect(report.skipped.empty).toBe(1);
});

test('a field that only later lines have is read', async () => {
  const { posts } = await run(repeated(6000, () => '{"text":"a"}') + jsonLines({ text: 'b', createdAt }));
  expect(posts.at(-1)!.createdAt).toBe(createdAt);
});

test('options reach into nested objects', async () => {
  const file = jsonLines({ record: { words: 'Deep', at: createdAt } });
  expect((await refusal(file)).message).toContain('textColumn');
  const { posts } = await run(file, { textColumn: 'record.words', dateColumn: 'record.at' });
  expect(posts).toMatchObject([{ text: 'Deep', createdAt }]);
  expect(await refusal(file, { textColumn: 'record.words', dateColumn: 'at' })).toMatchObject({
    kind: 'option',
  });
});

test('a post with replies in it is the post', async () => {
  const post = { id: 1, body: 'Slow', replies: [{ body: 'Sorry' }] };
  expect((await run(JSON.stringify(post, null, 2))).texts).toEqual(['Slow']);
});

test('a post with replies in it needs no id', async () => {
  const post = { author: 'ann', body: 'Slow', comments: [{ body: 'Sorry' }] };
  expect((await run(JSON.stringify(post, null, 2))).texts).toEqual(['Slow']);
  expect((await run('{"message":"ok","comments":[{"body":"Slow"}]}')).texts).toEqual(['Slow']);
});

test.each([
  ['columns', '{"text":{"0":"Good","1":"Bad"}}'],
  ['columns, indented', JSON.stringify({ id: { 3: 7, 5: 8 }, tweet: { 3: 'Good', 5: 'Bad' } }, null, 2)],
  [
    'columns, longer than a row may be',
    JSON.stringify({ text: { ...Array(9000).fill('word '.repeat(200)) } }),
  ],
  ['index', '{"0":{"text":"Good"},"1":{"text":"Bad"}}'],
  ['split', '{"columns":["text"],"index":[0,1],"data":[["Good"],["Bad"]]}'],
])("pandas' JSON by %s is refused, saying how to save it", async (_, file) => {
  expect((await refusal(file)).message).toContain('orient="records"');
});

test('a post that starts with numbered values is not taken for columns', async () => {
  expect((await run(jsonLines({ scores: { 0: 0.5 }, text: 'Good' }))).texts).toEqual(['Good']);
});

test('an array of strings', async () => {
  expect((await run('["One", "Two"]')).texts).toEqual(['One', 'Two']);
});

test('a wrapped array longer than a row may be is streamed', async () => {
  const items = Array.from({ length: 450 }, (_, id) => ({ id, text: 'word '.repeat(4000) }));
  const { posts } = await run(JSON.stringify({ data: items, next: null }));
  expect(posts.map(({ id }) => id)).toEqual(items.map(({ id }) => String(id)));
});

test('an array that is cut short is refused, saying where', async () => {
  expect(await refusal('[{"text":"a"},{"text":"b"},{"te')).toMatchObject({
    kind: 'damaged',
    message: expect.stringContaining('after item 2'),
    published: 0,
  });
});
