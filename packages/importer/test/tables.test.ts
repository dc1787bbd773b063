import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { csv as table, refusal, repeated, run, workbook, zip } from './support.js';

const ROWS = [
  ['id', 'created_at', 'author', 'text'],
  ['1', '2024-01-31 09:30:00', 'zoë', 'Café “crème”, 5 €; so groß…'],
  ['2', '2024-02-01 10:00:00', 'bob', 'Two\nlines, "quoted"'],
];
const CLEAN = table(ROWS);
const { posts: EXPECTED } = await run(CLEAN);

test('the clean file', () => {
  const source = expect.stringMatching(/^import-[\da-f]{8}$/);
  expect(EXPECTED).toMatchObject([
    { source, id: '1', author: 'zoë', text: ROWS[1]![3], createdAt: '2024-01-31T09:30:00.000Z' },
    { source, id: '2', author: 'bob', text: ROWS[2]![3], createdAt: '2024-02-01T10:00:00.000Z' },
  ]);
});

test.each<[string, string | Buffer]>([
  ['a byte-order mark', `\uFEFF${CLEAN}`],
  ['UTF-16', iconv.encode(CLEAN, 'utf-16le', { addBOM: true })],
  ['UTF-16, big end first, with no mark', iconv.encode(CLEAN, 'utf-16be')],
  ['UTF-32', iconv.encode(CLEAN, 'utf-32le', { addBOM: true })],
  ['Windows-1252', iconv.encode(CLEAN, 'windows-1252')],
  ['one stray byte', Buffer.from(Buffer.from(CLEAN).toString('latin1').replace('Ã«', 'ë'), 'latin1')],
  ['semicolons', table(ROWS, ';')],
  ['tabs', table(ROWS, '\t')],
  ['pipes', table(ROWS, '|')],
  ['spaces after commas', table(ROWS, ', ')],
  ['spaces after some commas', table(ROWS, ', ').replaceAll(', "C', ',"C')],
  ["Excel's sep= line", `sep=;\n${table(ROWS, ';')}`],
  ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['bare CR', CLEAN.replaceAll('\n', '\r')],
  ['mixed line ends', CLEAN.replace('\n', '\r\n').trimEnd()],
  ['a title', `Customer feedback\nExported by,ann\n\n${CLEAN}`],
  ['a title padded with commas', `Comments,,,\n,,,\n${CLEAN}`],
  ['empty rows', `\n${CLEAN.replace('\n', '\n\n  \n')},,,\n`],
  ['other spellings of the names', CLEAN.replace(/.*/, 'ID, Created At,AUTHOR,Review Text ')],
  ['columns in another order', table(ROWS.map((row) => row.toReversed()))],
  ['the header again', table([...ROWS.slice(0, 2), ROWS[0]!, ROWS[2]!])],
  ['a code fence', `\`\`\`csv\n${CLEAN}\`\`\`\n`],
  ['a workbook', workbook({ Notes: [['Read me']], Posts: [['Feedback'], [], ...ROWS] })],
])('the same posts come from a file with %s', async (_, file) => {
  const { posts, report } = await run(file);
  expect(posts).toEqual(EXPECTED);
  expect(report.rows).toBe(2);
});

test('any texts survive any delimiter and any cuts in the stream', async () => {
  const text = fc
    .string({ unit: fc.constantFrom(...'a ,;|\t"\né😀'), maxLength: 12 })
    .map((rest) => `a${rest}`);
  const delimiter = fc.constantFrom(',', ';', '\t', '|');
  await fc.assert(
    fc.asyncProperty(fc.array(text, { minLength: 1 }), delimiter, fc.nat(), async (texts, between, cut) => {
      const file = Buffer.from(
        table([['id', 'text'], ...texts.map((one, at) => [String(at), one])], between),
      );
      const at = cut % file.length;
      expect((await run([file.subarray(0, at), file.subarray(at)])).texts).toEqual(texts);
    }),
  );
});

describe('encodings', () => {
  test('Windows-1252 that first shows late in the file is read, and told', async () => {
    const { texts, report } = await run(
      iconv.encode(`${repeated(9000, () => 'plain words')}déjà vu\n`, 'cp1252'),
    );
    expect(texts.at(-1)).toBe('déjà vu');
    expect(report.warnings[0]).toContain('Windows-1252');
  });

  test('no character or line end is cut in two in a long file', async () => {
    const { texts, report } = await run(repeated(30_000, () => 'é日😀\r'));
    expect(new Set(texts)).toEqual(new Set(['é日😀']));
    expect(report.rows).toBe(30_000);
  });

  test.each([
    ['windows-1251', 'Очень хороший сервис'],
    ['windows-1254', 'Frenleri çok sağlam, sürüşü kolay ve hızlı'],
    ['windows-1250', 'Siodełko skrzypi na każdym wzgórzu'],
    ['macintosh', 'It’s très léger'],
    ['gbk', '刹车很灵敏'],
    ['shift_jis', 'ブレーキがよく効きます'],
  ])('%s is detected, and told', async (encoding, text) => {
    const file = `url,text\n${repeated(2500, (at) => `https://shop.example/reviews/${at},"${text}"`)}`;
    const { texts, report } = await run(iconv.encode(file, encoding));
    expect(new Set(texts)).toEqual(new Set([text]));
    expect(report.warnings[0]).toMatch(/were read as .*encoding=/);
  });

  test('encoding names the code page, and one that does not fit is told', async () => {
    const file = iconv.encode('date,text\n2024-01-31,Да\n', 'koi8-r');
    expect(await run(file, { encoding: 'KOI8-R' })).toMatchObject({
      texts: ['Да'],
      report: { warnings: [] },
    });
    expect((await run(file, { encoding: 'utf-8' })).report.warnings).toEqual([
      expect.stringContaining('not utf-8'),
    ]);
    expect(await refusal(file, { encoding: 'klingon' })).toMatchObject({ kind: 'option' });
  });
});

describe('the text column', () => {
  test('two candidates need textColumn', async () => {
    const file = 'id,comment,review\n1,One,Two\n';
    expect(await refusal(file)).toMatchObject({
      kind: 'ambiguous',
      message: expect.stringMatching(/"review".*textColumn/),
    });
    expect((await run(file, { textColumn: 'Review' })).texts).toEqual(['Two']);
  });

  test("a company's reply is not taken for the review", async () => {
    const file = 'reviewId,content,at,replyContent\na,Awful,2024-03-01 10:00:00,Thank you\n';
    expect((await run(file)).posts).toMatchObject([
      { id: 'a', text: 'Awful', createdAt: '2024-03-01T10:00:00.000Z' },
    ]);
    expect((await run('id,reply_text\n1,Thank you\n')).texts).toEqual(['Thank you']);
  });

  test('an unknown name above single words needs textColumn', async () => {
    const file = 'nr,opinion\n1,Fine\n2,Poor\n';
    expect((await refusal(file)).message).toMatch(/"opinion".*textColumn.*Accepted are/);
    expect((await run(file, { textColumn: 'opinion' })).texts).toEqual(['Fine', 'Poor']);
    expect(await refusal(file, { textColumn: 'view' })).toMatchObject({ kind: 'option' });
  });

  test('a row that reads like a header is not taken for one', async () => {
    const rows = 'bot,Hello\nuser,Great review\nuser,comment\nbot,Bye\n';
    expect((await run(`role,text\n${rows}`)).texts).toEqual(['Hello', 'Great review', 'comment', 'Bye']);
    expect((await refusal('nr,kind,opinion\n1,comment,Fine\n2,reply,Poor\n')).message).toContain(
      'textColumn',
    );
  });

  test('a table with no header takes a number', async () => {
    expect((await run('1,Fine\n2,Poor\n', { textColumn: '2' })).texts).toEqual(['Fine', 'Poor']);
  });

  test('a number also names a column under a header', async () => {
    const file = 'Timestamp,What do you think?\n2024-03-01 10:00,Fine\n';
    expect((await run(file, { textColumn: '2' })).posts).toMatchObject([
      { text: 'Fine', createdAt: '2024-03-01T10:00:00.000Z' },
    ]);
    expect((await run('user,Hello\nbot,Bye\n', { textColumn: '2' })).texts).toEqual(['Hello', 'Bye']);
    expect((await run('user,Hello\n2pac,Bye\n', { textColumn: '2' })).texts).toEqual(['Hello', 'Bye']);
  });

  test('a column saved with no header keeps its cells whole', async () => {
    const { texts } = await run('"Good, mostly"\r\nSlow\r\n"Two\nlines"\r\n"A ""fix"" indeed"\r\n');
    expect(texts).toEqual(['Good, mostly', 'Slow', 'Two\nlines', 'A "fix" indeed']);
  });

  test('a table of one column can have notes above it', async () => {
    expect((await run('# Exported today\n# By ann\ncomment\nGood\n')).texts).toEqual(['Good']);
  });

  test('in a table of one column, commas are text', async () => {
    expect((await run('Text\nGood, mostly\n"Bad,\nreally"\n')).texts).toEqual([
      'Good, mostly',
      'Bad,\nreally',
    ]);
  });

  test.each([
    [['Love it, really', 'Hate it, sadly', 'Fine, I guess']],
    [['Great review', '"Quoted" start', 'comment']],
    [['Thanks for the feedback, team', 'Works now, thanks']],
    [['Like, comment, share', 'It is slow', 'It is fast']],
    [['[update] it works', '{sigh} it broke']],
    [['Great feedback, thanks', 'Works now, thanks']],
    [['It costs 1,000 dollars', 'I paid 2,500 for it']],
    [['Just one, short']],
    [['"Good" is what I said, not "great"', 'Slow']],
    [['"Slow, as ever"', 'Fine, I guess', '"Never closed']],
  ])('%j is plain text', async (lines) => {
    const { texts, report } = await run(lines.join('\n'));
    expect([report.format, texts]).toEqual(['text', lines]);
  });
});

describe.each([
  ['a text file', (lines: string[]) => lines.join('\r\n')],
  ['a workbook', (lines: string[]) => workbook({ Posts: lines.map((line) => [line]) })],
])('the first row of one column in %s', (_, fileOf) => {
  const POSTS = ['Good, mostly', 'Slow'];

  test.each(['Customer Feedback', 'Review text', 'Product reviews', 'USER COMMENTS:', 'Text of the review'])(
    'is a heading if it reads %s',
    async (heading) => {
      expect((await run(fileOf([heading, ...POSTS]))).texts).toEqual(POSTS);
      expect((await run(fileOf([heading, ...POSTS]), { textColumn: '1' })).texts).toEqual(POSTS);
    },
  );

  test('can be a title above the heading', async () => {
    expect((await run(fileOf(['Customer Feedback', '', 'Comment', ...POSTS]))).texts).toEqual(POSTS);
  });

  test.each(['Great content', 'Great review', 'Acme Feedback'])(
    'is a post, with a warning, if it reads %s and textColumn does not name it',
    async (first) => {
      const { texts, report } = await run(fileOf([first, ...POSTS]));
      expect(texts).toEqual([first, ...POSTS]);
      expect(report.warnings[0]).toMatch(new RegExp(`"${first}".*heading.*textColumn`));
      expect((await run(fileOf([first, ...POSTS]), { textColumn: first })).texts).toEqual(POSTS);
    },
  );
});

describe('a retweet column', () => {
  const fileOf = (name: string, values: string[]) =>
    table([['id', 'Customer feedback', name], ...values.map((value, at) => [`${at}`, `Post ${at}`, value])]);

  test.each([
    [['1', '0', '12']],
    [['1.0', '0.0', '3.0']],
    [['1', '1,204', '1.2K']],
    [['3.0E+00', '#DIV/0!', 'about 5']],
    [['1', '０', '３']],
  ])('that counts %j marks no row', async (counts) => {
    expect((await run(fileOf('Retweet', counts))).texts).toEqual(['Post 0', 'Post 1', 'Post 2']);
  });

  test.each([
    ['retweet', 'True', 'False'],
    ['retweet', 'WAHR', 'FALSCH'],
    ['retweet', '1380242611781386245', ''],
    ['is_retweet', '1.0', '0.0'],
    ['is_retweet', 't', 'f'],
  ])('named %s marks a row with %s, but not with "%s"', async (name, yes, no) => {
    const { texts, report } = await run(fileOf(name, [yes, no]));
    expect([texts, report.warnings.join()]).toEqual([['Post 1'], expect.not.stringContaining('retweet')]);
  });

  test('of only 0 and 1 marks rows, with a warning', async () => {
    const { texts, report } = await run(fileOf('retweet', ['1', '0']));
    expect([texts, report.warnings[0]]).toEqual([['Post 1'], expect.stringContaining('retweets=keep')]);
  });

  test('of counts gives way to one of marks', async () => {
    expect((await run('text,retweet,is_retweet\nOwn,5,false\nShared,0,true\n')).texts).toEqual(['Own']);
  });
});

describe('bad rows', () => {
  test('are reported by number, and the rest go in', async () => {
    const rows = ['1,2024-01-01,Good', '2,soon,Bad date', '3,2024-01-01,', '4', '5,2024-01-01,Comma, bare'];
    const { report, texts } = await run(
      ['id,date,text', ...rows, `6,2024-01-01,${'x'.repeat(32_769)}`, '7,2024-01-01,Nul\0'].join('\n'),
    );
    expect(texts).toEqual(['Good', 'Nul\uFFFD']);
    expect(report.skipped).toEqual({ retweets: 0, empty: 1, invalid: 4 });
    expect(report.problems.map(({ row }) => row)).toEqual([3, 5, 6, 7]);
  });

  test.each([
    ['the end of the file', '3,Three\n', ['One', 'Three']],
    ['the next quoted cell', '3,Three\n4,"Four, too"\n', ['One', 'Three', 'Four, too']],
  ])('a quote left open until %s costs one row', async (_, rest, expected) => {
    const { report, texts } = await run(`id,text\n1,One\n2,"Open\n${rest}`);
    expect(texts).toEqual(expected);
    expect(report.problems).toEqual([{ row: 3, message: 'has a quote that is never closed' }]);
  });

  test('quotes that were never meant as CSV stay in the text', async () => {
    expect((await run('id\ttext\n1\t"Great" phone\n2\t"So\n3\tFine\n')).texts).toEqual([
      '"Great" phone',
      '"So',
      'Fine',
    ]);
  });

  test('only the first hundred are listed', async () => {
    const { report } = await run(`id,text\n0,Fine\n${repeated(150, String)}`);
    expect([report.problems.length, report.skipped.invalid]).toEqual([100, 150]);
    expect(report.warnings).toContain('Only the first 100 of 150 problems are listed.');
  });
});

describe('workbooks', () => {
  test('numbers, gaps, rich text and formulas', async () => {
    const rich = 't="inlineStr"><is><r><t>Very </t></r><r><t>good_x000A_</t></r><rPh><t>no</t></rPh></is>';
    const file = workbook({
      Posts: [
        ['tweet_id', 'author', 'text', 'date', 'time'],
        [{ number: '1380242611781386245' }, null, { xml: rich }, { number: '45322' }, { number: '0.5' }],
        [
          { number: '1.38024261178139E+18' },
          'bob',
          { xml: 't="str"><f>A1</f><v>Sum</v>' },
          { number: '45322.25' },
        ],
      ],
    });
    expect((await run(file)).posts).toMatchObject([
      { id: '1380242611781386245', author: null, text: 'Very good\n', createdAt: '2024-01-31T12:00:00.000Z' },
      { id: expect.stringMatching(/^[\da-f]{32}$/), text: 'Sum', createdAt: '2024-01-31T06:00:00.000Z' },
    ]);
  });

  test('days counted from 1904', async () => {
    const file = workbook(
      {
        Posts: [
          ['text', 'date'],
          ['Hello', { number: '43860' }],
        ],
      },
      'date1904="1"',
    );
    expect((await run(file)).report.from).toBe('2024-01-31T00:00:00.000Z');
  });

  test('a sheet that is left out is named', async () => {
    const { report } = await run(workbook({ May: ROWS, June: ROWS }));
    expect(report.warnings).toEqual(['Only the sheet "May" was read, not "June".']);
  });

  test('one whose bytes have changed is refused', async () => {
    const file = workbook({ Posts: ROWS });
    const firstChecksum = file.indexOf('PK\x01\x02') + 16;
    file[firstChecksum]! ^= 1;
    expect(await refusal(file)).toMatchObject({ kind: 'damaged', published: 0 });
  });

  test('one that is cut short, and a zip file of something else, are refused', async () => {
    expect(await refusal(workbook({ Posts: ROWS }).subarray(0, 300))).toMatchObject({ kind: 'damaged' });
    expect(await refusal(zip({ 'word/document.xml': '<a/>' }))).toMatchObject({ kind: 'unrecognised' });
  });
});
