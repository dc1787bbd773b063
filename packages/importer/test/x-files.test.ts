import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { jsonLines, refusal, run, zip } from './support.js';

// One post and one retweet, as each program writes them. X made ID at the time of CREATED.
const [ID, RETWEET_ID] = ['1380242611781386245', '1380242611781386247'];
const CREATED = '2021-04-08T19:34:16.000Z';
const V1_DATE = 'Thu Apr 08 19:34:16 +0000 2021';
const RAW = 'Fast &amp; cheap &amp;lt;3';
const RT = 'RT @ann: Fast…';
const LINK = `https://twitter.com/ann/status/${ID}`;

const v2 = { id: ID, text: RAW, author_id: '7', created_at: CREATED, lang: 'en' };
const v2Retweet = { ...v2, id: RETWEET_ID, text: RT, referenced_tweets: [{ type: 'retweeted', id: '5' }] };
const includes = { users: [{ id: '7', username: 'ann' }], tweets: [{ id: '5', text: 'Fast and uncut' }] };
const flat = { author: { username: 'ann' }, __twarc: {} };
const v1 = { id: Number(ID), id_str: ID, text: 'Fast…', created_at: V1_DATE, user: { screen_name: 'ann' } };
const v1Posts = [
  { ...v1, extended_tweet: { full_text: RAW } },
  { ...v1, id_str: RETWEET_ID, text: RT, retweeted_status: { full_text: 'Fast and uncut' } },
];
const archived = (name: string, items: unknown[]) =>
  `window.YTD.${name}.part0 = ${JSON.stringify(items, null, 2)}`;
const tweetsJs = archived('tweets', [
  { tweet: { id_str: ID, full_text: RAW, created_at: V1_DATE, retweeted: false } },
  { tweet: { id_str: RETWEET_ID, full_text: RT, created_at: V1_DATE, retweeted: false } },
]);
const snscrape = (id: string, rest: string) =>
  `{"_type": "snscrape.modules.twitter.Tweet", "url": "https://twitter.com/ann/status/${id}", "date": "2021-04-08T19:34:16+00:00", ${rest}, "renderedContent": "no", "id": ${id}, "user": {"username": "ann"}}\n`;
const twint = (id: string, retweet: boolean) =>
  `{"id": ${id}, "created_at": "2021-04-09 01:04:16 IST", "date": "2021-04-09", "time": "01:04:16", "timezone": "+0530", "username": "ann", "name": "Ann", "tweet": "${RAW}", "link": "${LINK}", "retweet": ${retweet}}\n`;

const FILES: [name: string, format: string, file: string][] = [
  [
    'twarc2 pages',
    'x-api-v2',
    jsonLines({ data: [v2], includes }, { meta: { result_count: 0 } }, { data: [v2Retweet], includes }),
  ],
  ['one twarc2 page', 'x-api-v2', jsonLines({ data: [v2, v2Retweet], includes })],
  ['a stream capture', 'x-api-v2', jsonLines({ data: v2, includes }, { data: v2Retweet, includes })],
  ['twarc2 flattened', 'x-api-v2', jsonLines({ ...v2, ...flat }, { ...v2Retweet, ...flat })],
  [
    'twarc-csv',
    'twarc-csv',
    `id,conversation_id,referenced_tweets.replied_to.id,referenced_tweets.retweeted.id,author_id,created_at,text,author.name,author.username\n${ID},1,,,7,${CREATED},${RAW},Ann,ann\n${RETWEET_ID},1,,5,7,${CREATED},Fast,Ann,ann\n`,
  ],
  ['v1.1 lines', 'x-api-v1.1', jsonLines(...v1Posts)],
  ['a v1.1 array', 'x-api-v1.1', JSON.stringify(v1Posts, null, 1)],
  ['a v1.1 search', 'x-api-v1.1', JSON.stringify({ statuses: v1Posts, search_metadata: {} })],
  [
    'Sentiment140',
    'sentiment140',
    `"4","${ID}","Thu Apr 08 12:34:16 PDT 2021","NO_QUERY","ann","${RAW}"\n"0","${RETWEET_ID}","Thu Apr 08 19:34:16 UTC 2021","NO_QUERY","bob","${RT}"\n`,
  ],
  [
    'the airline file',
    'csv',
    `tweet_id,airline_sentiment,negativereason,airline,name,retweet_count,text,tweet_coord,tweet_created,user_timezone\n${ID},positive,,Acme,ann,0,${RAW},,2021-04-08 11:34:16 -0800,Quito\n${RETWEET_ID},positive,,Acme,bob,0,${RT},,2021-04-08 11:34:16 -0800,\n`,
  ],
  [
    'snscrape',
    'snscrape',
    snscrape(ID, `"rawContent": "${RAW}", "content": "${RAW}", "retweetedTweet": null`) +
      snscrape(RETWEET_ID, '"content": "Fast", "retweetedTweet": {"id": 5}'),
  ],
  [
    'snscrape through pandas',
    'csv',
    `,Datetime,Tweet Id,Text,Username\n0,2021-04-08 19:34:16+00:00,${ID},${RAW},ann\n1,2021-04-08 19:34:16+00:00,${RETWEET_ID},${RT},bob\n`,
  ],
  ['twint lines', 'twint', twint(ID, false) + twint(RETWEET_ID, true)],
  [
    'twint CSV',
    'twint',
    `id,conversation_id,created_at,date,time,timezone,user_id,username,name,tweet,link,retweet\n${ID},1,2021-04-08 21:34:16 CEST,2021-04-08,21:34:16,+0200,7,ann,Ann,${RAW},${LINK},False\n${RETWEET_ID},1,,2021-04-08,21:34:16,+0200,7,ann,Ann,Fast,,True\n`,
  ],
  [
    'twint of 2018',
    'twint',
    `${ID}|2021-04-09|03:34:16|CST|ann|${RAW}|0|0|0|[]\n${RETWEET_ID}|2021-04-09|03:34:16|CST|bob|${RT}|0|0|0|[]\n`,
  ],
];
const POST = { source: 'x', id: ID, text: 'Fast & cheap &lt;3', author: 'ann', createdAt: CREATED };

test.each(FILES)('%s gives the post and skips the retweet, plain and gzipped', async (_, format, file) => {
  for (const bytes of [file, gzipSync(file)]) {
    const { report, posts } = await run(bytes);
    expect(posts).toMatchObject([{ ...POST, url: expect.stringContaining(`/status/${ID}`) }]);
    expect(report).toMatchObject({ format, rows: 2, skipped: { retweets: 1 }, warnings: [], sources: ['x'] });
  }
  expect((await run(file, { retweets: 'keep' })).posts.map(({ id }) => id)).toEqual([ID, RETWEET_ID]);
});

test('a retweet that is kept gets the uncut text', async () => {
  for (const file of [jsonLines({ data: [v2Retweet], includes }), jsonLines(v1Posts[1])]) {
    expect((await run(file, { retweets: 'keep' })).texts).toEqual(['RT @ann: Fast and uncut']);
  }
});

test('a long post is whole, and one with no date takes it from its id', async () => {
  const { posts } = await run(jsonLines({ id: ID, text: 'cut', note_post: { text: 'all of it' } }));
  expect(posts).toMatchObject([
    { text: 'all of it', createdAt: expect.stringContaining('2021-04-08T19:34:16') },
  ]);
});

test("a reply with nothing but ids and texts is X's", async () => {
  const { posts } = await run(JSON.stringify({ data: [{ id: ID, text: RAW }] }));
  expect(posts).toMatchObject([{ source: 'x', id: ID, text: POST.text }]);
});

test('an edited post goes by its first id, and its latest text wins in any order', async () => {
  const versions = [v2, { ...v2, id: RETWEET_ID, text: 'Edited' }].map((post) => {
    return { ...post, edit_history_tweet_ids: [ID, RETWEET_ID] };
  });
  for (const file of [versions, versions.toReversed()]) {
    const { posts } = await run(jsonLines(...file));
    expect(posts.at(-1)).toMatchObject({ id: ID, text: 'Edited' });
  }
});

test("twarc-csv's line breaks come back", async () => {
  expect((await run(`id,referenced_tweets.retweeted.id,text\n${ID},,one\\ntwo\n`)).texts).toEqual([
    'one\ntwo',
  ]);
});

test("twarc's users and counts are no posts", async () => {
  for (const item of [
    { id: '7', username: 'ann', description: 'Hello' },
    { start: CREATED, tweet_count: 3 },
  ]) {
    const page = { data: [item], __twarc: {} };
    expect(await refusal(jsonLines(page, page))).toMatchObject({ kind: 'unrecognised' });
  }
});

describe("X's archive", () => {
  test('tweets.js is read, not run', async () => {
    const { report, posts } = await run(`${tweetsJs};\n`);
    expect(posts).toMatchObject([{ ...POST, author: null }]);
    expect(report).toMatchObject({ format: 'x-archive', skipped: { retweets: 1 } });
  });

  test('the zip file adds the author, later parts and the whole of long posts', async () => {
    const opening = 'This goes on for rather a long while &amp;';
    const whole = 'This goes on for rather a long while & then ends in &lt;';
    const file = zip({
      'data/account.js': archived('account', [{ account: { username: 'ann' } }]),
      'data/tweets.js': tweetsJs,
      'data/tweets-part1.js': archived('tweets', [
        { id_str: '99', full_text: `${opening}…`, created_at: V1_DATE },
      ]),
      'data/note-tweet.js': archived('note_tweet', [
        { noteTweet: { createdAt: CREATED, core: { text: whole } } },
      ]),
    });
    expect((await run(file)).posts).toMatchObject([POST, { id: '99', author: 'ann', text: whole }]);
  });

  test('other parts are refused, naming the right one', async () => {
    const { message } = await refusal(archived('like', [{ like: { fullText: 'Not mine' } }]));
    expect(message).toContain('data/tweets.js');
  });
});

describe.skipIf(!process.env.SHARED_DIR)('recorded files', () => {
  const recorded = (name: string) => readFileSync(`${process.env.SHARED_DIR}/recordings/x/${name}`);

  test.each([
    ['search-recent-default-fields.json', 10, 0],
    ['search-recent-partial-errors.json', 20, 0],
    ['filtered-stream-twarc2.jsonl', 7, 1],
    ['edited-post-twarc2.jsonl', 1, 0],
    ['v1.1-search.json', 15, 0],
  ])('%s', async (name, accepted, invalid) => {
    const { report, posts } = await run(recorded(name), { retweets: 'keep' });
    expect(report).toMatchObject({ accepted, skipped: { invalid }, sources: ['x'], warnings: [] });
    for (const { id } of posts) expect(recorded(name).toString()).toContain(`"${id}"`);
  });

  test('error bodies are refused', async () => {
    expect(await refusal(recorded('error-bodies.json'))).toMatchObject({ kind: 'unrecognised' });
  });
});
