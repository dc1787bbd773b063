// npm run bench:api -- [--posts 1000000] [--texts FILE.jsonl.gz]
import { parseArgs } from 'node:util';
import { LocalRun } from '@undertone/testing';
import { benchPosts, SPAN_MS } from './support/corpus.js';
import { percentile, secondsFor, whole } from './support/figures.js';

const DAY_MS = 86_400_000;
const REQUESTS = 40;
const SOURCES = ['bluesky', 'bluesky', 'bluesky', 'x', 'x', 'mastodon', 'http'];
// From nearly every post to one in a few hundred, in made-up texts and in real ones.
const TOPICS = { common: ['the', 'to', 'a'], some: ['tuesday', 'love'], rare: ['support', 'login'] };

const { values } = parseArgs({
  options: { posts: { type: 'string', default: '1000000' }, texts: { type: 'string' } },
});
const now = Date.now();
const run = await LocalRun.start();
try {
  await load(Number(values.posts));
  await measure();
} finally {
  await run.remove();
}

/** Through the whole pipeline, so that tables and indexes are as they would be in use. */
async function load(count: number): Promise<void> {
  for (const [name, terms] of Object.entries(TOPICS))
    await run.api.call('PUT', `/v1/topics/${name}`, { terms });
  let batch: object[] = [];
  let sent = 0;
  for (const post of benchPosts(count, { file: values.texts, until: now })) {
    batch.push({ ...post, source: SOURCES[sent++ % SOURCES.length] });
    if (batch.length < 1000 && sent < count) continue;
    await run.api.post('/v1/posts', batch);
    batch = [];
    if (sent % 100_000 === 0) console.log(`Sent ${whole(sent)} posts`);
  }
  await run.api.settled(3_600_000);
  // What autovacuum would do in the next minutes, done now so that it does not run during the measurement.
  await run.withDatabase((db) => db.query('vacuum analyze').then(() => db.query('checkpoint')));
}

async function measure(): Promise<void> {
  // Each request has its own times, off the edges of any bucket.
  const last = (spanMs: number, n: number): string =>
    `from=${new Date(now - spanMs - n * 61_001).toISOString()}&to=${new Date(now - n * 61_001).toISOString()}`;
  const routes: Record<string, (n: number) => string> = {
    list: () => '/v1/posts?',
    summary: () => '/v1/summary?',
    'summary, a week': (n) => `/v1/summary?${last(7 * DAY_MS, n)}&`,
    'series, a day by minute': (n) => `/v1/timeseries?interval=minute&${last(DAY_MS, n)}&`,
    'series, all by hour': () => '/v1/timeseries?interval=hour&',
    'series, days in Kathmandu': (n) =>
      `/v1/timeseries?interval=day&timezone=Asia/Kathmandu&${last(SPAN_MS, n)}&`,
    terms: () => '/v1/terms?',
  };
  const filters = ['', 'topic=common', 'topic=rare', 'source=mastodon', 'sentiment=negative'];
  await table(routes, filters);
  await table({ list: routes.list!, summary: routes.summary!, terms: routes.terms! }, [
    'q=login',
    'q=love',
    'q="still down"',
    'q=love -tuesday',
    'q=day',
    'q=the',
    'language=en',
    'language=fr',
  ]);
}

async function table(routes: Record<string, (n: number) => string>, filters: string[]): Promise<void> {
  const rows: Record<string, Record<string, number>> = {};
  for (const [name, path] of Object.entries(routes)) {
    rows[name] = {};
    for (const filter of filters) {
      const samples: number[] = [];
      for (let n = 0; n < REQUESTS; n++) samples.push(await secondsFor(() => run.api.get(path(n) + filter)));
      rows[name][filter || 'alone'] = Math.round(percentile(samples, 0.95) * 1000);
    }
  }
  console.log(`Milliseconds at p95, of ${REQUESTS} requests each:`);
  console.table(rows);
}
