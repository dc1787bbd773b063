import { readFileSync } from 'node:fs';
import { rss } from '@undertone/testing/feed-stand-in';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { parseFeedDate } from '../src/sources/feeds/dates.js';
import { decodeBody, parseItems } from '../src/sources/feeds/items.js';

const read = async (bytes: Buffer, type?: string) => parseItems(await decodeBody(bytes, type));

test.each([
  ['windows-1252', '“Très” cher: 5 €', 'prolog'],
  ['shift_jis', 'とても遅いです', 'prolog'],
  ['koi8-r', 'Очень медленно', 'header'],
  ['utf-16', 'Très bien', 'mark'],
])('reads %s', async (encoding, title, declared) => {
  const prolog = declared === 'prolog' ? `<?xml version="1.0" encoding="${encoding}"?>` : '';
  const type = declared === 'header' ? `text/xml; charset=${encoding}` : 'text/xml';
  expect(await read(iconv.encode(prolog + rss([{ title }]), encoding), type)).toMatchObject([{ title }]);
});

test('a stray byte garbles no more of a JSON feed than itself', async () => {
  const bytes = Buffer.concat([Buffer.from('{"a": "Göbü '), Buffer.from([0xeb]), Buffer.from(' é"}')]);
  expect(await decodeBody(bytes)).toBe('{"a": "Göbü \uFFFD é"}');
});

test('reads Atom and JSON Feed, and leaves plain text as it is', () => {
  const atom = `<feed xmlns="http://www.w3.org/2005/Atom"><entry><id>a</id><title>Vec&lt;T&gt;</title>
    <link rel="replies" href="/r"/><link href="/a"/><updated>2026-01-02T03:04:05+01:00</updated><author><name>writer</name></author>
    <content type="xhtml"><div xmlns="http://www.w3.org/1999/xhtml"><p>One &amp; <b>two</b></p></div></content></entry></feed>`;
  expect(parseItems(atom)).toMatchObject([
    {
      identity: 'a',
      title: 'Vec<T>',
      body: 'One & two',
      link: '/a',
      author: 'writer',
      date: '2026-01-02T02:04:05.000Z',
    },
  ]);
  const items = [
    { id: 1, content_text: 'a <b> c' },
    { id: '2', content_html: '<p>&amp;lt;</p>' },
  ];
  expect(
    parseItems(JSON.stringify({ version: 'https://jsonfeed.org/version/1.1', title: 'A', items })),
  ).toMatchObject([{ identity: '1', body: 'a <b> c' }, { body: '&lt;' }]);
});

test('tells items apart that have no id, or all the same', () => {
  const items = [
    { guid: 'same', link: '/1' },
    { guid: 'same', link: '/2' },
    { link: '/3' },
    { link: '/', title: 'c' },
    { link: '/', title: 'd' },
    { title: 'a' },
    { title: 'b' },
  ];
  expect(
    new Set(parseItems(rss(items as Record<string, string>[]))!.map(({ identity }) => identity)).size,
  ).toBe(7);
});

test('a feed that is cut off is never taken for an empty one', () => {
  const whole = rss([{ title: 'One' }, { title: 'Two' }]);
  expect(parseItems(rss([]))).toEqual([]);
  fc.assert(fc.property(fc.nat(whole.length), (end) => parseItems(whole.slice(0, end))?.length !== 0));
});

test.each([
  ['Tue, 03 Mar 2026 10:00:00 +0530', '2026-03-03T04:30:00.000Z'],
  ['Tue, 3 Mar 26 10:00 PST', '2026-03-03T18:00:00.000Z'],
  ['Di, 03 Dez 2024 10:00:00 CET', '2024-12-03T09:00:00.000Z'],
  ['3 juil. 2026 9:00:00 GMT+02:00', '2026-07-03T07:00:00.000Z'],
  ['2026-03-03 10:00:00', '2026-03-03T10:00:00.000Z'],
  ['30 Feb 2026 10:00:00 GMT', undefined],
  ['yesterday', undefined],
])('%s is %s', (given, time) => expect(parseFeedDate(given)).toBe(time));

test.skipIf(!process.env.SHARED_DIR).each([
  [
    'atom-youtube-channel.xml',
    { body: expect.stringContaining('Weathered'), date: '2020-12-22T19:15:01.000Z' },
  ],
  ['jsonfeed.json', { body: 'Delightful work by Petrick Studio.', author: 'author1' }],
  ['rss-latin1-no-guid-no-date.xml', { title: expect.stringContaining('Público'), date: undefined }],
])('reads the recorded %s', async (file, item) =>
  expect(await read(readFileSync(`${process.env.SHARED_DIR}/recordings/feeds/${file}`))).toMatchObject([
    item,
  ]),
);
