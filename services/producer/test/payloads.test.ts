import { readFileSync } from 'node:fs';
import { postInputSchema, topicMatcher } from '@undertone/core';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { changeOf, parseFrame } from '../src/sources/bluesky/frames.js';
import { eventFor } from '../src/found-post.js';
import { languageOf } from '../src/language.js';
import { textOfHtml } from '@undertone/core/html';
import { eventOf, statusSchema } from '../src/sources/mastodon/status.js';
import { eventsOf } from '../src/sources/x/events.js';
import { pageSchema } from '../src/sources/x/page.js';
import { queryFor } from '../src/sources/x/query.js';

const topic = { name: 'Azure', terms: ['Azure'], exclude: [], languages: [] };
const xEvents = (reply: unknown) => eventsOf(pageSchema.parse(reply), queryFor(topic), [topic]);

test.each([
  ['<p>One<br>two<br /><br>three</p>\n<p>Four</p>', 'One\ntwo\n\nthree\n\nFour'],
  ['<p><a>#<span>Azure</span></a> <a>@<span>team</span></a></p>', '#Azure @team'],
  [
    '<a><span class="invisible">https://</span><span class="ellipsis">a.example/b</span><span class="invisible">c</span></a>',
    'https://a.example/bc',
  ],
  ['<p>&lt;b&gt; &amp;amp; it&#39;s</p>', "<b> &amp; it's"],
  ['<p class="quote-inline">RE: <a>link</a><br></p><p>Mine</p>', 'Mine'],
  ['<ul><li>a</li><li>b</li></ul><script>c()</script>', 'a\nb'],
])('%s', (html, text) => expect(textOfHtml(html)).toBe(text));

test('escaped text comes out of HTML as it went in', () => {
  const escape = (text: string) => text.replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
  fc.assert(fc.property(fc.string(), (text) => textOfHtml(`<p>${escape(text)}</p>`) === text.trim()));
});

test.each([
  ['The portal has been very slow all morning and nobody knows why', ['tr', 'en-GB'], 'en'],
  ['The portal has been very slow all morning and nobody knows why', [], 'en'],
  ['Layanan ini sangat lambat hari ini dan kami tidak bisa bekerja sama sekali', ['id'], 'id'],
  ['Quillo keeps logging me out', ['de'], 'en'],
  ['Quillo is down again', ['tr'], 'en'],
  ['Quillo is weer stuk', ['nl'], 'nl'],
  ['Azure ok', ['de'], 'de'],
  ['Azure ok', [], null],
])('the language of "%s", declared as %j, is %s', (text, declared, language) =>
  expect(languageOf(text, declared)).toBe(language),
);

test("X's renamed fields are read too", () => {
  const post = {
    id: '20',
    text: 'cut',
    note_post: { text: 'Azure, whole' },
    edit_history_post_ids: ['10', '20'],
  };
  const retweet = { id: '30', text: 'RT', referenced_posts: [{ type: 'retweeted' }] };
  expect(xEvents({ data: [post, retweet] })).toMatchObject([{ id: '10', text: 'Azure, whole' }]);
});

test('whatever a source gives, the event is one that the consumer accepts', () => {
  const field = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.constantFrom('\0\uD800', `https://${'😀'.repeat(20_000)}`),
  );
  const found = fc.record({ text: field, author: field, url: field, createdAt: field });
  fc.assert(
    fc.property(found, (fields) => {
      const topics = Array.from({ length: 150 }, String);
      const event = eventFor({
        ...fields,
        source: 'x',
        id: '1',
        version: 1,
        seenAt: 1,
        language: null,
        topics,
      });
      if (!/\S/.test(fields.text)) return void expect(event).toBeNull();
      expect(event).toMatchObject(postInputSchema.parse(event));
      expect(event!.topics).toHaveLength(100);
    }),
    { numRuns: 30 },
  );
});

test('no Bluesky record can make the reader throw', () => {
  const value = fc.oneof(fc.jsonValue({ maxDepth: 3 }), fc.constant('Azure'));
  const record = fc.record({ text: value, langs: value, tags: value, facets: value, createdAt: value });
  fc.assert(
    fc.property(record, (record) => {
      const commit = { operation: 'update', collection: 'app.bsky.feed.post', rkey: 'a', record };
      const frame = parseFrame(JSON.stringify({ did: 'did:plc:a', time_us: 1e15, commit }))!;
      expect(changeOf(frame, topicMatcher([topic]))?.event.source).toBe('bluesky');
    }),
  );
});

describe.skipIf(!process.env.SHARED_DIR)('recorded payloads', () => {
  const read = (path: string) => readFileSync(`${process.env.SHARED_DIR}/recordings/${path}`, 'utf8');
  const everything = () => ['All'];

  test('X', () => {
    const reply = JSON.parse(read('x/search-recent-partial-errors.json'));
    const own = reply.data.filter((post: object) => !JSON.stringify(post).includes('"retweeted"'));
    expect(xEvents(reply).map(({ id }) => id)).toEqual(own.map(({ id }: { id: string }) => id));
    expect(own.length).toBeGreaterThan(0);
  });

  test('Bluesky', () => {
    const lines = read('bluesky/jetstream-v1-window.jsonl').trim().split('\n');
    const frames = lines.map((line) => parseFrame(line)!);
    const posts = lines
      .map((line) => JSON.parse(line).commit)
      .filter((commit) => commit?.collection === 'app.bsky.feed.post' && commit.record?.text);
    const events = frames
      .flatMap((frame) => changeOf(frame, everything)?.event ?? [])
      .filter((event) => event.type === 'post');
    expect(events.map(({ text }) => text)).toEqual(posts.map(({ record }) => record.text));
  });

  test('Mastodon', () => {
    const [tagged] = JSON.parse(read('mastodon/tag-timeline.json'));
    expect(eventOf(statusSchema.parse(tagged), everything)?.text).toBe('#hoot (hashtag toot)');
    const warned = statusSchema.parse(JSON.parse(read('mastodon/status-content-warning.json')));
    const { text, version } = eventOf(warned, everything)!;
    expect(text.split('\n\n')).toEqual([
      warned.spoiler_text,
      expect.stringMatching(/^@\w+ /),
      expect.stringMatching(/ #\w+$/),
    ]);
    expect(version).toBe(Date.parse(warned.edited_at!));
  });
});
