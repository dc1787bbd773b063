// npm run bench -- [--posts 300000] [--texts FILE.jsonl.gz] [--import-only]
import { createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { parseArgs } from 'node:util';
import { sleep } from '@undertone/core';
import { LocalRun, undertone, until } from '@undertone/testing';
import { describeLatency, probeUnderLoad, probeWhile } from './pipeline/latency.js';
import { copyRate, jobPerPostRate } from './pipeline/references.js';
import { cpuMeter, peakMegabytes, SERVICES } from './pipeline/usage.js';
import { benchPosts } from './support/corpus.js';
import { secondsFor, whole } from './support/figures.js';

const IDLE_SECONDS = 60;
const JOB_PER_POST_POSTS = 20_000;

const { values } = parseArgs({
  options: {
    posts: { type: 'string', default: '300000' },
    texts: { type: 'string' },
    'import-only': { type: 'boolean' },
  },
});
const posts = Number(values.posts);
const corpus = { file: values.texts, until: Date.now() - 2 * 86_400_000 };
const folder = await mkdtemp(join(tmpdir(), 'undertone-bench-'));
const csvFile = join(folder, 'posts.csv');
await pipeline(csvLines(), createWriteStream(csvFile));

const run = await LocalRun.start();
try {
  console.log(`${whole(posts)} posts, ${cpus().length} cores (${cpus()[0]?.model}), Node ${process.version}`);
  await (values['import-only'] ? measureImport() : measureAll());
} finally {
  await run.remove();
  await rm(folder, { recursive: true });
}

async function measureAll(): Promise<void> {
  await measureLive();
  const floor = await copyRate(run, csvFile, posts);
  show('The floor, COPY', `${whole(floor)} rows a second`);
  const rate = await measureImport();
  show('Against the floor', (rate / floor).toFixed(2));
  await measureJobPerPost(rate);
}

async function measureLive(): Promise<void> {
  show('Latency, idle', describeLatency(await probeWhile(run.api, 5, (probes) => probes < 40)));
  // Soon after its last work, each Node process shrinks its heap once.
  for (const minute of ['first', 'second', 'third']) {
    const cpu = cpuMeter(run);
    await sleep(IDLE_SECONDS * 1000);
    const seconds = Object.values(cpu()).reduce((sum, part) => sum + part);
    show(`CPU, ${minute} idle minute`, `${((seconds / IDLE_SECONDS) * 100).toFixed(1)}% of a core`);
  }
  show('Latency, 1,000 posts a second', describeLatency(await probeUnderLoad(run.api, 1000, 30)));
}

/** From the start of the upload until the last post is a result that search can find. */
async function measureImport(): Promise<number> {
  const cpu = cpuMeter(run);
  let importing = true;
  const probes = probeWhile(run.api, 100, () => importing);
  const seconds = await secondsFor(async () => {
    const upload = undertone([
      'import',
      csvFile,
      '--source',
      'bench',
      '--retweets',
      'keep',
      '--url',
      run.api.url,
    ]);
    if ((await upload.exited) !== 0) throw new Error(upload.output());
    const scored = async (): Promise<number> =>
      (await run.api.get<{ total: number }>('/v1/summary', { source: 'bench' })).total;
    await until(async () => (await scored()) === posts, { everyMs: 200, timeoutMs: 3_600_000 });
  }).finally(() => (importing = false));

  const used = Object.entries(cpu()).map(([part, spent]) => `${part} ${whole((spent / posts) * 1e6)}`);
  show('Undertone, file to results', `${whole(posts / seconds)} posts a second`);
  show('CPU µs a post', used.join(', '));
  show(
    'Peak memory, MB',
    SERVICES.map((service) => `${service} ${whole(peakMegabytes(run, service))}`).join(', '),
  );
  show('Latency, during the import', describeLatency(await probes));
  return posts / seconds;
}

async function measureJobPerPost(ours: number): Promise<void> {
  await run.withDatabase((db) => db.query('vacuum analyze').then(() => db.query('checkpoint')));
  const sample = [...benchPosts(Math.min(posts, JOB_PER_POST_POSTS), corpus)];
  for (const concurrency of [1, 10]) {
    const rate = await jobPerPostRate(run, sample, concurrency);
    show(
      `A job a post, ${concurrency} at a time`,
      `${whole(rate)} posts a second; Undertone is ${(ours / rate).toFixed(1)} times that`,
    );
  }
}

function* csvLines(): Generator<string> {
  yield 'id,text,author,created_at\n';
  for (const { id, text, author, createdAt } of benchPosts(posts, corpus)) {
    yield `${id},"${text.replaceAll('"', '""')}",${author},${createdAt}\n`;
  }
}

function show(what: string, figure: string): void {
  console.log(`${what.padEnd(32)}${figure}`);
}
