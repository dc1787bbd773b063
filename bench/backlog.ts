// How fast workers replace provisional results, and how long a live post waits meanwhile.
// npm run bench:backlog -- [--posts 50000] [--workers 1,2] [--seconds 20] [--texts FILE.jsonl.gz]
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { sleep } from '@undertone/core';
import { LocalRun, until } from '@undertone/testing';
import { describeLatency, probeWhile } from './pipeline/latency.js';
import { peakMegabytes } from './pipeline/usage.js';
import { benchPosts } from './support/corpus.js';
import { secondsFor, whole } from './support/figures.js';

const { values } = parseArgs({
  options: {
    posts: { type: 'string', default: '50000' },
    workers: { type: 'string', default: '1,2' },
    seconds: { type: 'string', default: '20' },
    texts: { type: 'string' },
  },
});
const posts = [...benchPosts(Number(values.posts), { file: values.texts, until: Date.now() })];
const file = posts.map((post) => JSON.stringify(post)).join('\n');
const phaseMs = Number(values.seconds) * 1000;

console.log(`${whole(posts.length)} posts, ${cpus().length} cores (${cpus()[0]?.model})`);
let firstRate: number | undefined;
for (const workers of values.workers.split(',')) {
  const run = await LocalRun.start({ WORKERS: workers });
  try {
    console.log(`\nWorkers: ${workers}`);
    await measure(run);
  } finally {
    await run.remove();
  }
}

async function measure(run: LocalRun): Promise<void> {
  const { api } = run;
  const provisional = async (): Promise<number> => (await api.status()).provisional;
  console.log(`Live posts, idle: ${describeLatency(await probeWhile(api, 10, (probes) => probes < 20))}`);
  const importSeconds = await secondsFor(async () => {
    await api.post('/v1/imports?source=bench&retweets=keep', file);
    await api.settled(3_600_000);
  });
  const imported = await provisional();
  console.log(`Searchable after ${importSeconds.toFixed(1)} s, ${whole(imported)} of them provisional`);
  if (imported === 0) throw new Error('That was no backlog; give more --posts');

  await until(async () => (await provisional()) < imported, { everyMs: 500 });
  const [before, began] = [await provisional(), performance.now()];
  await sleep(phaseMs);
  const after = await api.status();
  const rate = ((before - after.provisional) * 1000) / (performance.now() - began);
  firstRate ??= rate;
  console.log(`Replaced: ${whole(rate)} a second, ${(rate / firstRate).toFixed(2)} times the first run`);
  console.log(`Time left: ${whole(after.provisional / rate)} s; the status says ${after.rescoringSeconds} s`);

  const end = performance.now() + phaseMs;
  console.log(
    `Live posts meanwhile: ${describeLatency(await probeWhile(api, 10, () => performance.now() < end))}`,
  );
  console.log(`A worker's peak memory: ${whole(peakMegabytes(run, 'worker'))} MB`);
  if ((await provisional()) === 0) throw new Error('The backlog ran out early; give more --posts');
}
