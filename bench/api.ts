// npm run bench:api -- [--posts 1000000] [--texts FILE.jsonl.gz] [--requests 20]
import { setMaxListeners } from 'node:events';
import { parseArgs } from 'node:util';
import { POST_SORTS, sleep } from '@undertone/core';
import { isCopyingCommonWords } from '@undertone/store';
import { LocalRun, until } from '@undertone/testing';
import { type BenchPost, benchPosts, SPAN_MS } from './support/corpus.js';
import { percentile, secondsFor, whole } from './support/figures.js';

const DAY_MS = 86_400_000;
const DASHBOARDS = 30;
const REFRESH_MS = 5000;
const SOURCES = ['bluesky', 'bluesky', 'bluesky', 'x', 'x', 'mastodon', 'http'];
// From nearly every post to one in a few hundred, in made-up texts and in real ones.
const TOPICS = { common: ['the', 'to', 'a'], some: ['tuesday', 'love'], rare: ['support', 'login'] };
const ROLLUP_FILTERS = ['', 'topic=common', 'topic=rare', 'source=mastodon', 'sentiment=negative'];
const LANGUAGES = ['language=en', 'language=en&topic=common', 'language=fr'];
// In real texts these are in 61%, 20%, 8%, 3% and 2% of the posts.
const WORDS = ['q=the', 'q=you', 'q=day', 'q=good', 'q=love', 'q=the&topic=common', 'q=day&topic=some'];
const OTHER_SEARCHES = ['q=login', 'q="still down"', 'q=love -tuesday', 'q=the -tuesday'];

type Route = (n: number) => string;

interface Timing {
  query: string;
  p95: number;
}

const { values } = parseArgs({
  options: {
    posts: { type: 'string', default: '1000000' },
    texts: { type: 'string' },
    requests: { type: 'string', default: '20' },
  },
});
const requests = Number(values.requests);
const now = Date.now();
const targets: Record<string, { target: number; p95: number; met: boolean; slowest: string }> = {};
const run = await LocalRun.start({ BUILTIN_MODEL: 'fast' });
try {
  await load(Number(values.posts));
  await measure();
  await postUnderDashboards();
  console.log('Targets, in milliseconds:');
  console.table(targets);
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
    // Every second post has likes, most of them few.
    const likes = sent % 2 ? undefined : Math.floor(1000 ** (((sent * 7919) % 1000) / 1000)) - 1;
    batch.push({ ...withOutages(post, sent), likes, source: SOURCES[sent++ % SOURCES.length] });
    if (batch.length < 1000 && sent < count) continue;
    await run.api.post('/v1/posts', batch);
    batch = [];
    if (sent % 100_000 === 0) console.log(`Sent ${whole(sent)} posts`);
  }
  await run.api.settled(3_600_000);
  const copying = await secondsFor(() =>
    run.withDatabase((db) =>
      until(async () => !(await isCopyingCommonWords(db)), { everyMs: 500, timeoutMs: 600_000 }),
    ),
  );
  console.log(`Common words were indexed ${copying.toFixed(0)} s after the last post`);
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
  const routes = {
    list: () => '/v1/posts?',
    summary: () => '/v1/summary?',
    'summary, a week': (n) => `/v1/summary?${last(7 * DAY_MS, n)}&`,
    'series, a day by minute': (n) => `/v1/timeseries?interval=minute&${last(DAY_MS, n)}&`,
    'series, all by hour': () => '/v1/timeseries?interval=hour&',
    'series, days in Kathmandu': (n) =>
      `/v1/timeseries?interval=day&timezone=Asia/Kathmandu&${last(SPAN_MS, n)}&`,
  } satisfies Record<string, Route>;
  const overRange = (path: string, spanMs: number): Record<string, Route> => ({
    [`${path}, ${spanMs / DAY_MS} days`]: (n) => `/v1/${path}?${last(spanMs, n)}&`,
  });
  const sorted = Object.fromEntries(POST_SORTS.map((sort) => [sort, () => `/v1/posts?sort=${sort}&`]));
  const { list, ...counts } = routes;

  await table(routes, ROLLUP_FILTERS);
  judge('summary or series by a word', 300, await table(counts, WORDS));
  judge('summary or series by language', 300, await table(counts, LANGUAGES));
  await table({ list, summary: counts.summary }, OTHER_SEARCHES);
  judge('each sort order', 500, await table(sorted, [...ROLLUP_FILTERS, 'q=the', 'q=love', 'language=en']));
  judge('compare', 100, await table(overRange('compare', 7 * DAY_MS), ROLLUP_FILTERS));
  // The themes of a past change are found once, so the first request for changes is the slowest.
  judge('changes', 500, await table(overRange('changes', SPAN_MS), ROLLUP_FILTERS));
  judge('themes', 500, await table(overRange('themes', SPAN_MS), ROLLUP_FILTERS));
  await table(overRange('terms', SPAN_MS), ['', 'topic=rare', 'q=day']);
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
  judge(`a POST with ${DASHBOARDS} dashboards open`, 200, [{ query: '/v1/posts', p95: p95! }]);
}

async function table(routes: Record<string, Route>, filters: string[]): Promise<Timing[]> {
  const timings: Timing[] = [];
  const rows: Record<string, Record<string, string>> = {};
  for (const [row, filter] of filters.entries()) {
    const cells: Record<string, string> = (rows[filter || 'alone'] = {});
    for (const [name, path] of Object.entries(routes)) {
      const samples: number[] = [];
      for (let n = 0; n < requests; n++)
        samples.push(await secondsFor(() => run.api.get(path(n + row / filters.length) + filter)));
      const [p95, first] = [percentile(samples, 0.95), samples[0]!].map((time) => Math.round(time * 1000));
      cells[name] = `${p95} (${first})`;
      timings.push({ query: `${name} ${filter}`.trim(), p95: p95! });
    }
  }
  console.log(`Milliseconds at p95, of ${requests} requests each (and for the first):`);
  console.table(rows);
  return timings;
}

/** A target is met only if the slowest of its queries meets it. */
function judge(name: string, target: number, timings: Timing[]): void {
  const { query, p95 } = timings.reduce((slowest, next) => (next.p95 > slowest.p95 ? next : slowest));
  targets[name] = { target, p95, met: p95 <= target, slowest: query };
}
