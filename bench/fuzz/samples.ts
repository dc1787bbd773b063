// The sound inputs that the fuzzer damages.
import { parquetWriteBuffer } from 'hyparquet-writer';
import iconv from 'iconv-lite';

const TIME = '2025-05-13T09:30:00Z';
const TEXT = 'The saddle creaks &amp; nobody <b>answers</b>';
const TABLE = `id,date,author,title,text,stars\n1,13/5/2025 9:30,oda,Creaks,"${TEXT}",2\n2,14 mai 2025,lev,,"Two\nlines",5\n`;
const POST = { id: 1, created_at: TIME, user: { name: 'oda' }, body: TEXT, likes: 3 };

const bytes = (value: unknown): Buffer =>
  Buffer.from(typeof value === 'string' ? value : JSON.stringify(value));

export const FILES = [
  bytes(TABLE),
  iconv.encode(TABLE.replaceAll(',', '\t'), 'utf-16'),
  iconv.encode(
    'дата;отзыв\n13.05.2025;Седло скрипит на каждом подъёме\n14.05.2025;Тормоза очень хорошие\n',
    'cp1251',
  ),
  bytes(`${TIME},5,Brakes are sharp and quiet\n${TIME},1,${TEXT}\n`),
  bytes('tweet_id,link,text\n1.38E+18,https://x.com/oda/status/1380242611781386245,Hello\n'),
  bytes(`Start,Q1\nStart Date,Why?\n"{""ImportId"":""a""}","{""ImportId"":""b""}"\n${TIME},${TEXT}\n`),
  bytes('Customer feedback\nGood, mostly\nSlow\n'),
  bytes('13/05/2025, 09:30 - Oda: Hello\nagain\n[14.05.25, 09:31:00] Lev: Bye\n'),
  bytes(`${JSON.stringify(POST)}\n{"text": "Fine", "rating": NaN}\n`),
  bytes({
    participants: [{ name: 'oda' }],
    messages: [POST, { date: TIME, text: ['Very ', { text: 'good' }] }],
  }),
  bytes({
    data: [{ id: '1380242611781386245', text: TEXT, author_id: '7' }],
    includes: { users: [{ id: '7' }] },
  }),
  bytes({
    orderedItems: [{ type: 'Create', actor: 'oda', published: TIME, object: { id: 'a', content: TEXT } }],
  }),
  bytes([{ uri: 'at://did:plc:oda/app.bsky.feed.post/1', record: { text: TEXT, langs: ['en'] } }]),
];

const cell = (text: string): string => `<c t="inlineStr"><is><t>${text}</t></is></c>`;
export const WORKBOOK: Record<string, Buffer> = {
  'xl/workbook.xml': bytes('<workbook><sheets><sheet name="A" r:id="a"/></sheets></workbook>'),
  'xl/_rels/workbook.xml.rels': bytes(
    '<Relationships><Relationship Id="a" Target="a.xml"/><Relationship Type="/sharedStrings" Target="s.xml"/></Relationships>',
  ),
  'xl/s.xml': bytes('<sst><si><t>Brakes are sharp and quiet</t></si></sst>'),
  'xl/a.xml': bytes(
    `<sheetData><row r="1">${cell('wann')}${cell('meinung')}</row>` +
      '<row r="2"><c r="A2"><v>45790.5</v></c><c r="B2" t="s"><v>0</v></c></row></sheetData>',
  ),
};

export const PARQUET = Buffer.from(
  parquetWriteBuffer({
    columnData: [
      { name: 'text', data: [TEXT, TEXT, null], type: 'STRING' },
      { name: 'date', data: [new Date(TIME), null, null], type: 'TIMESTAMP' },
    ],
  }),
);

export const FEEDS = [
  `<?xml version="1.0" encoding="ISO-8859-1"?><rss version="2.0"><channel><title>A</title><item><guid>1</guid><title>Creaks</title><description><![CDATA[${TEXT}]]></description><pubDate>Tue, 13 May 2025 09:30:00 GMT</pubDate></item></channel></rss>`,
  `<feed xmlns="http://www.w3.org/2005/Atom"><entry><id>1</id><updated>${TIME}</updated><link href="/1"/><author><name>oda</name></author><content type="xhtml"><div>${TEXT}</div></content></entry></feed>`,
  {
    version: 'https://jsonfeed.org/version/1.1',
    title: 'A',
    items: [{ id: '1', content_html: TEXT, date_published: TIME }],
  },
].map(bytes);

export const PAGE = bytes(
  `<html><head><base href="/a/"><link rel="alternate" type="application/rss+xml" href="feed"><script>1<2</script></head><body><ul><li><p class="a">${TEXT}<br>&#x1F600;</ul><!-- b --></body></html>`,
);

export const TOKENS = [
  ...'"\',;\t\n\r\\{}[]<>&:/.- 0a\0\uFEFF😀',
  ...[
    '""',
    '\r\n',
    'NaN',
    'null',
    '1e999',
    '\\ud83d',
    '"__proto__":',
    '{"a":',
    '"text"',
    '[deleted]',
    'Ã©',
    'https://',
  ],
  ...['<p>', '</p>', '<a ', '<!--', '<![CDATA[', '<!DOCTYPE a [<!ENTITY b "c">]>', '&#0;', '&b;'],
  ...['31/02/24', '0000-00-00', '9999-12-31T23:59:59-12:00', ' CST', ' ago', '9'.repeat(20)],
];
