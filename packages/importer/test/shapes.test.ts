import fc from 'fast-check';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, test } from 'vitest';
import { withoutNaNs } from '../src/formats/python-json.js';
import { csv, jsonLines, refusal, run, workbook, zip } from './support.js';

const CREAKS = 'The saddle creaks on every hill';
const BRAKES = 'Brakes are sharp and quiet';
const TIME = '2025-05-13T09:30:00.000Z';

describe('cleaning', () => {
  const textsOf = async (...texts: string[]) =>
    (await run(csv([['nr', 'text'], ...texts.map((text, at) => [`${at}`, text])]))).texts;

  test('HTML becomes text, and what only looks like it stays', async () => {
    expect(
      await textsOf(
        'It won&#39;t shift',
        'Light &amp; fast<br>See <a href="x">this</a>',
        'a <b <sigh><br />c',
        '1 < 2 & 3',
      ),
    ).toEqual(["It won't shift", 'Light & fast\nSee this', 'a <b <sigh>\nc', '1 < 2 & 3']);
  });

  test('one post about a tag does not make a column HTML', async () => {
    const texts = ['Your page shows </div> at the end', ...Array(150).fill(BRAKES)];
    expect(await textsOf(...texts)).toEqual(texts);
  });

  test('text that was encoded twice is mended, and other accents are left alone', async () => {
    expect(await textsOf('It wonâ€™t shift', 'TrÃ¨s bien', 'So groß…', 'NÃO É BOM', 'nan')).toEqual([
      'It won’t shift',
      'Très bien',
      'So groß…',
      'NÃO É BOM',
    ]);
  });

  test.each([
    '{"text": "NaN means \\"NaN\\"", "rating": NaN}\n{"text": NaN, "a": -Infinity}\n',
    '[{"text": "NaN means \\"NaN\\"", "rating": NaN}, {"text": NaN, "a": -Infinity}]',
  ])("Python's NaN is no value", async (file) => {
    const { texts, report } = await run(file);
    expect([texts, report.skipped]).toEqual([['NaN means "NaN"'], { empty: 1, invalid: 0, retweets: 0 }]);
  });

  test('wherever the document is cut, and whatever its strings hold', async () => {
    const string = fc.array(fc.constantFrom('NaN', '\\', '"', ' ', '-Infinity')).map((bits) => bits.join(''));
    await fc.assert(
      fc.asyncProperty(fc.array(fc.option(string)), fc.integer({ min: 1, max: 12 }), async (values, size) => {
        const json = `[${values.map((value) => (value === null ? 'NaN' : JSON.stringify(value))).join()}]`;
        let mended = '';
        for await (const piece of withoutNaNs(json.match(new RegExp(`.{1,${size}}`, 'g')))) mended += piece;
        expect(JSON.parse(mended)).toEqual(values);
      }),
    );
  });
});

describe('chats', () => {
  test("Telegram's texts in pieces, at their true time", async () => {
    const message = {
      type: 'message',
      date: '2025-05-13T11:30:00',
      date_unixtime: '1747128600',
      from: 'Oda',
    };
    const messages = [
      { ...message, id: 1, type: 'service', title: 'Cyclists of the north', text: '' },
      { ...message, id: 2, text: ['Brakes are ', { type: 'bold', text: 'sharp' }, ' and quiet'] },
    ];
    for (const file of [
      { name: 'Cyclists', id: 7, messages },
      { about: 'An export', chats: { list: [{ id: 7, messages }] } },
    ]) {
      expect((await run(JSON.stringify(file, null, 1))).posts).toMatchObject([
        { id: '2', text: BRAKES, author: 'Oda', createdAt: TIME },
      ]);
    }
  });

  test("Messenger's messages, not its participants", async () => {
    const sent = { sender_name: 'ZoÃ«', timestamp_ms: Date.parse(TIME) };
    const messages = [
      { ...sent, content: 'Love it ð\u009f\u0098\u0080' },
      { ...sent, photos: [{ uri: 'a.jpg' }] },
    ];
    const { posts, report } = await run(JSON.stringify({ participants: [{ name: 'ZoÃ«' }], messages }));
    expect(posts).toMatchObject([{ text: 'Love it 😀', author: 'Zoë', createdAt: TIME }]);
    expect(report.skipped.empty).toBe(1);
  });

  test.each([
    '13/05/2025, 09:29 - Lev joined\n13/05/2025, 09:30 - Oda: Note: two\nlines\n13/05/2025, 09:31 - Lev: <Media omitted>\n',
    '[13.05.25, 09:30:00] Oda: Note: two\r\nlines\r\n\u200e[30.05.25, 09:31:00] Lev: \u200eimage omitted\r\n',
  ])("WhatsApp's lines", async (file) => {
    expect((await run(file)).posts).toMatchObject([
      { text: 'Note: two\nlines', author: 'Oda', createdAt: TIME },
    ]);
  });
});

describe('nested JSON', () => {
  test.each([
    [
      'a page of Reddit',
      {
        kind: 'Listing',
        data: { children: [{ kind: 't1', data: { body: CREAKS, author: 'oda', created_utc: 1747128600 } }] },
      },
    ],
    [
      'products with their reviews',
      [
        {
          name: 'City',
          description: 'A light bicycle for town',
          reviews: [{ text: CREAKS, user: 'oda', date: TIME }],
        },
      ],
    ],
    [
      'a feed with labels',
      {
        feed: {
          link: [{ rel: 'self' }],
          entry: [
            { content: { label: CREAKS }, author: { name: { label: 'oda' } }, updated: { label: TIME } },
          ],
        },
      },
    ],
    [
      "YouTube's threads",
      {
        items: [
          {
            snippet: {
              topLevelComment: {
                snippet: {
                  textDisplay: CREAKS,
                  textOriginal: CREAKS,
                  authorDisplayName: 'oda',
                  updatedAt: '2025-06-01T00:00:00Z',
                  publishedAt: TIME,
                },
              },
            },
          },
        ],
      },
    ],
  ])('%s', async (_, file) => {
    expect((await run(JSON.stringify(file, null, 1))).posts).toMatchObject([
      { text: CREAKS, author: 'oda', createdAt: TIME },
    ]);
  });

  test('records may each have their own name for the text', async () => {
    expect((await run(jsonLines({ body: CREAKS }, { content: BRAKES }))).texts).toEqual([CREAKS, BRAKES]);
  });
});

describe('a post keeps the identity that its live source gives it', () => {
  const actor = 'https://toots.example/users/oda';
  const uri = 'at://did:plc:oda/app.bsky.feed.post/3k1';

  test("in Mastodon's archive", async () => {
    const object = { id: `${actor}/statuses/1`, summary: 'Rant', content: '<p>It won&#39;t shift</p>' };
    const orderedItems = [
      { type: 'Create', actor, published: TIME, object },
      {
        type: 'Announce',
        actor,
        published: TIME,
        id: `${actor}/statuses/2/activity`,
        object: 'https://other.example/7',
      },
    ];
    const { posts, report } = await run(
      zip({
        'actor.json': JSON.stringify({ summary: BRAKES }),
        'outbox.json': JSON.stringify({ id: 'outbox.json', orderedItems }),
      }),
    );
    expect(posts).toMatchObject([
      {
        source: 'mastodon',
        id: object.id,
        text: "Rant\n\nIt won't shift",
        author: 'oda@toots.example',
        createdAt: TIME,
      },
    ]);
    expect(report.skipped.retweets).toBe(1);
  });

  test.each([
    ['a table', `cid,reply_parent,uri,text\nb1,${uri}0,${uri},Hello\n`],
    ['a link', 'url,text\nhttps://bsky.app/profile/did:plc:oda/post/3k1,Hello\n'],
    ["the API's reply", JSON.stringify({ posts: [{ uri, record: { text: 'Hello there, all' } }] })],
    [
      'the stream',
      jsonLines({
        did: 'did:plc:oda',
        time_us: 1,
        commit: { collection: 'app.bsky.feed.post', rkey: '3k1', record: { text: 'Hello' } },
      }),
    ],
  ])('from Bluesky in %s', async (_, file) => {
    expect((await run(file)).posts).toMatchObject([
      { source: 'bluesky', id: uri, url: 'https://bsky.app/profile/did:plc:oda/post/3k1' },
    ]);
  });

  test.each([
    ['2021-04-08 19:34:16', 'x'],
    ['2021-04-08 12:34', 'x'],
    ['2021-04-08 19:40:00', 'import'],
  ])('from X by its link, if %s is its time', async (date, source) => {
    const { posts } = await run(
      `link,date,content\nhttps://x.com/oda/status/1380242611781386245,${date},Hello\n`,
    );
    expect(posts[0].source.split('-')[0]).toBe(source);
  });
});

describe('a zip file', () => {
  const [may, june] = [`date,text\n2025-05-13,${CREAKS}\n`, jsonLines({ text: BRAKES })];

  test('gives the posts that its data files give by themselves, and names what it left out', async () => {
    const book = workbook({ A: [['text'], ['Fine']] });
    const { posts, report } = await run(
      zip({
        'README.txt': BRAKES,
        '__MACOSX/._may.csv': 'x',
        'sizes.csv': 'nr,cm\n1,54\n2,56\n',
        'a/may.csv': may,
        'june.jsonl': june,
        'july.xlsx': book,
      }),
    );
    const alone = await Promise.all([may, june, book].map(async (file) => (await run(file)).posts[0]));
    expect(posts).toMatchObject(alone.map(({ source, id, text }) => ({ source, id, text })));
    expect(report).toMatchObject({ format: 'csv', columns: { text: 'text', date: 'date' } });
    expect(report.warnings[0]).toMatch(/left out.*"sizes.csv"/);
  });

  test('with no posts in it is refused for the most telling reason', async () => {
    const file = zip({ 'a.csv': 'nr,cm\n1,54\n2,56\n', 'b.csv': 'date,text\n3/4/2025,Fine\n' });
    expect((await refusal(file)).message).toMatch(/"b.csv".*dayFirst/);
  });
});

describe('Parquet', () => {
  const file = Buffer.from(
    parquetWriteBuffer({
      rowGroupSize: 1,
      columnData: [
        { name: 'id', data: [9007199254740993n, 2n], type: 'INT64' },
        { name: 'avis', data: [CREAKS, BRAKES], type: 'STRING' },
        { name: 'quand', data: [new Date(TIME), null], type: 'TIMESTAMP' },
        { name: 'stars', data: [2, 5], type: 'INT32' },
      ],
    }),
  );

  test('is read like any table', async () => {
    const { events, report } = await run(file);
    expect(events).toMatchObject([
      { id: '9007199254740993', text: CREAKS, createdAt: TIME, rating: 2 },
      { id: '2', text: BRAKES, undated: true },
    ]);
    expect(report.format).toBe('parquet');
  });

  test('that is cut short is refused', async () => {
    expect(await refusal(file.subarray(0, -30))).toMatchObject({ kind: 'damaged', published: 0 });
  });
});
