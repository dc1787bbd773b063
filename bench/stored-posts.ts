// npm run bench:stored -- [--posts 1000000] [--texts FILE.jsonl.gz]
import { parseArgs } from 'node:util';
import type { PostPage, TopicPreview } from '@undertone/contract';
import { POST_SORTS } from '@undertone/core';
import { migrate } from '@undertone/store';
import { createTestDatabase, LocalRun, rollupErrors, startServers, until } from '@undertone/testing';
import { percentile, secondsFor, whole } from './support/figures.js';
import { fillReleasedDatabase } from './support/released-database.js';

const REQUESTS = 20;
const HOUR_MS = 3_600_000;
const FILTERS = [
  '',
  'topic=common',
  'source=mastodon',
  'sentiment=positive',
  'q=love',
  'q=awful',
  'q=the',
  'language=en',
];

const { values } = parseArgs({
  options: { posts: { type: 'string', default: '1000000' }, texts: { type: 'string' } },
});
const posts = Number(values.posts);
const servers = await startServers();
const database = await createTestDatabase({ migrated: false });
const { db } = database;
let run: LocalRun | undefined;
try {
  await fillReleasedDatabase(db, posts, values.texts);
  console.log(`Migrating ${whole(posts)} posts took ${(await secondsFor(() => migrate(db))).toFixed(1)} s`);
  run = await LocalRun.start({ DATABASE_URL: database.url, BUILTIN_MODEL: 'fast' });
  await timePass(run, 'The background pass that follows it');
  await measureRetagging(run);
  await measureSorting(run);
  const queueing = await secondsFor(() => run!.api.post('/v1/rescore'));
  console.log(`Queueing all posts to be scored again took ${queueing.toFixed(1)} s`);
  const errors = (await rollupErrors(db)).length;
  console.log(`Rollups that differ from a recount: ${errors}`);
  process.exitCode = errors === 0 ? 0 : 1;
} finally {
  await run?.remove();
  await database.drop();
  await servers.stop();
}

async function measureRetagging(run: LocalRun): Promise<void> {
  // From nearly every post to a few, in made-up texts and in real ones.
  for (const [name, terms] of Object.entries({ common: ['the', 'to', 'a'], rare: ['support', 'login'] })) {
    let preview: TopicPreview | undefined;
    const seconds = await secondsFor(
      async () => (preview = await run.api.post(`/v1/topics/${name}/preview`, { terms })),
    );
    console.log(`Previewing "${name}" checked ${whole(preview!.checked)} posts in ${seconds.toFixed(1)} s`);
    await run.api.call('PUT', `/v1/topics/${name}?retag=true`, { terms });
    await timePass(run, `Re-tagging for "${name}"`);
    const { total } = await run.api.get<{ total: number }>('/v1/summary', { topic: name });
    console.log(`  It tagged ${whole(total)} posts`);
  }
}

/** Sends live posts one after another for as long as the pass runs. */
async function timePass({ api }: LocalRun, name: string): Promise<void> {
  const probes: number[] = [];
  async function probe(): Promise<void> {
    const { ids } = await api.post<{ ids: string[] }>('/v1/posts', { text: 'Still working fine' });
    await until(() => api.get(`/v1/posts/http/${ids[0]}`), { everyMs: 20 });
  }
  let done = false;
  const pass = secondsFor(() => api.retagged(HOUR_MS)).finally(() => (done = true));
  do probes.push(await secondsFor(probe));
  while (!done);
  const [median, p95] = [0.5, 0.95].map((share) => whole(percentile(probes, share) * 1000));
  console.log(`${name} took ${(await pass).toFixed(1)} s; a live post took ${median} ms (p95 ${p95} ms)`);
}

async function measureSorting({ api }: LocalRun): Promise<void> {
  // The released version stored no likes. Every second post gets some, most of them few.
  await db.query('update posts set likes = floor(1000 ^ random()) - 1 where ref % 2 = 0');
  await db.query('vacuum analyze');
  const rows: Record<string, Record<string, number>> = {};
  for (const sort of POST_SORTS) {
    rows[sort] = {};
    for (const filter of FILTERS) {
      const samples: number[] = [];
      let cursor = '';
      for (let n = 0; n < REQUESTS; n++) {
        const path = `/v1/posts?sort=${sort}&${filter}${cursor}`;
        const began = performance.now();
        const { next } = await api.get<PostPage>(path);
        samples.push(performance.now() - began);
        cursor = next ? `&cursor=${next}` : '';
      }
      rows[sort][filter || 'alone'] = Math.round(percentile(samples, 0.95));
    }
  }
  console.log(`Milliseconds at p95, of ${REQUESTS} pages in a row:`);
  console.table(rows);
}
