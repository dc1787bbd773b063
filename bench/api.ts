// npm run bench:api -- [--posts 1000000] [--texts FILE.jsonl.gz] [--requests 40]
import { setMaxListeners } from 'node:events';
import { parseArgs } from 'node:util';
import { sleep } from '@undertone/core';
import { LocalRun } from '@undertone/testing';
import { type BenchPost, benchPosts, SPAN_MS } from './support/corpus.js';
import { percentile, secondsFor, whole } from './support/figures.js';

const DAY_MS = 86_400_000;
const DASHBOARDS = 30;
const REFRESH_MS = 5000;
const SOURCES = ['bluesky', 'bluesky', 'bluesky', 'x', 'x', 'mastodon', 'http'];
// From nearly every post to one in a few hundred, in made-up texts and in real ones.
const TOPICS = { common: ['the', 'to', 'a'], some: ['tuesday', 'love'], rare: ['support', 'login'] };

const { values } = parseArgs({
  options: {
    posts: { type: 'string', default: '1000000' },
    texts: { type: 'string' },
    requests: { type: 'string', default: '40' },
  },
});
const requests = Number(values.requests);
const now = Date.now();
const run = await LocalRun.start({ BUILTIN_MODEL: 'fast' });
try {
  await load(Number(values.posts));
  await measure();
  await postUnderDashboards();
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
    batch.push({ ...withOutages(post, sent), source: SOURCES[sent++ % SOURCES.length] });
    if (batch.length < 1000 && sent < count) continue;
    await run.api.post('/v1/posts', batch);
    batch = [];
    if (sent % 100_000 === 0) console.log(`Sent ${whole(sent)} posts`);
  }
  await run.api.settled(3_600_000);
  // What autovacuum would do in the next minutes, done now so that it does not run during the measurement.
  await run.withDatabase((db) => db.query('vacuum analyze').then(() => db.query('checkpoint')));
}

/** Six bad hours every ten days, so that there are changes to find and to explain. */
function withOutages(post: BenchPost, n: number): BenchPost {
  const isOutage = (now - Date.parse(post.createdAt) + 5 * DAY_MS) % (10 * DAY_MS) < DAY_MS / 4;
  return isOutage && n % 2 === 0
    ? { ...post, text: `Terrible, the checkout is broken again. ${post.text}` }
    : post;
}

async function measure(): Promise<void> {
  // Each request has its own times, off the edges of any bucket, so that none gets the answer of another.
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
    terms: (n) => `/v1/terms?${last(SPAN_MS, n)}&`,
    'compare, a week': (n) => `/v1/compare?${last(7 * DAY_MS, n)}&`,
    'changes, 30 days': (n) => `/v1/changes?${last(SPAN_MS, n)}&`,
    'themes, 30 days': (n) => `/v1/themes?${last(SPAN_MS, n)}&`,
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

/** Each dashboard asks what the page asks, again and again, while every new post outdates the shared answers. */
async function postUnderDashboards(): Promise<void> {
  const done = new AbortController();
  setMaxListeners(DASHBOARDS, done.signal);
  const dashboards = Array.from({ length: DASHBOARDS }, async (_, n) => {
    await sleep((n * REFRESH_MS) / DASHBOARDS);
    while (!done.signal.aborted) {
      const minute = Math.floor(Date.now() / 60_000) * 60_000;
      const filters = {
        from: new Date(minute - 7 * DAY_MS).toISOString(),
        ...(n % 3 === 0 && { topic: 'some' }),
      };
      await Promise.all([
        ...['summary', 'timeseries', 'posts', 'alerts', 'changes', 'compare'].map((route) =>
          run.api.get(`/v1/${route}`, filters),
        ),
        ...['negative', 'positive'].map((sentiment) => run.api.get('/v1/themes', { ...filters, sentiment })),
      ]);
      await sleep(REFRESH_MS, done.signal);
    }
  });

  const samples: number[] = [];
  const send = async (): Promise<void> => {
    for (const { text } of benchPosts(5 * requests, { file: values.texts, until: now })) {
      samples.push(await secondsFor(() => run.api.post('/v1/posts', { text })));
      await sleep(150);
    }
  };
  await Promise.all([send().finally(() => done.abort()), ...dashboards]);
  const [p50, p95] = [0.5, 0.95].map((part) => Math.round(percentile(samples, part) * 1000));
  console.log(`A POST with ${DASHBOARDS} dashboards open: ${p50} ms at p50, ${p95} ms at p95`);
}

async function table(routes: Record<string, (n: number) => string>, filters: string[]): Promise<void> {
  const rows: Record<string, Record<string, string>> = {};
  for (const [name, path] of Object.entries(routes)) {
    rows[name] = {};
    for (const [column, filter] of filters.entries()) {
      const samples: number[] = [];
      for (let n = 0; n < requests; n++)
        samples.push(await secondsFor(() => run.api.get(path(n + column / filters.length) + filter)));
      const [p95, first] = [percentile(samples, 0.95), samples[0]!].map((time) => Math.round(time * 1000));
      rows[name][filter || 'alone'] = `${p95} (${first})`;
    }
  }
  // The themes of a past change are found once, so the first request for changes is the slowest.
  console.log(`Milliseconds at p95, of ${requests} requests each (and for the first):`);
  console.table(rows);
}
