// How much of Azure's quota the worker pool gets, beside two simpler clients. Each has its own stand-in.
// Usage: npm run bench:quota [-- --workers 1,3,8 --tier S,F0 --seconds 60 --detect]
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { parseArgs } from 'node:util';
import { AzureError, connectAzure } from '@undertone/azure';
import { readSettings, repeat, type Running, sleep } from '@undertone/core';
import { queryRow } from '@undertone/store';
import { addWaiting, startServers, startStack, testLog } from '@undertone/testing';
import { type AzureStandIn, startAzureStandIn } from '@undertone/testing/azure-stand-in';
import { startDispatcher } from '../services/consumer/src/dispatcher.js';
import { whole } from './support/figures.js';

const { values: flags } = parseArgs({
  options: {
    workers: { type: 'string', default: '3' },
    tier: { type: 'string', default: 'S' },
    seconds: { type: 'string', default: '60' },
    // Sends the posts without their language.
    detect: { type: 'boolean', default: false },
  },
});
if (!/^[1-9]\d*(,[1-9]\d*)*$/.test(flags.workers)) throw new Error('--workers takes a list such as 1,3,8');
if (!/^(S|F0)(,(S|F0))?$/.test(flags.tier)) throw new Error('--tier takes S, F0 or S,F0');
if (!(Number(flags.seconds) > 0)) throw new Error('--seconds must be above 0');

const MAIN = new URL('../bin/undertone.js', import.meta.url);
const WARM_UP_MS = 10_000;
const ARRIVAL_MS = 25;
const ARRIVALS_OVER_QUOTA = 1.3;
const BASELINE_LOOPS = 8;

interface Contender extends Running {
  scored(): Promise<number> | number;
}

let serial = 0;
const nextText = (): string => `The portal is so slow today, says customer ${++serial}`;
const limitOf = (tier: string): number => (tier === 'S' ? 1000 : 300);

const servers = await startServers();
try {
  const rows = [];
  for (const tier of flags.tier.split(',')) {
    const baselines = Promise.all([
      measure(tier, 'One post at a time, two calls each', (azure) => startBaseline(azure, 1, true)),
      measure(tier, 'Full batches, waiting only after a 429', (azure) =>
        startBaseline(azure, 10, flags.detect),
      ),
    ]);
    for (const workers of flags.workers.split(',').map(Number)) {
      const name = `Undertone, ${workers} worker${workers === 1 ? '' : 's'}`;
      console.error(`${tier}: ${name}`);
      rows.push(await measure(tier, name, (azure) => startPool(azure, tier, workers)));
    }
    rows.push(...(await baselines));
  }
  console.log('| Tier | Client | Posts a minute | Documents a request | 429s | Records a post |');
  console.log('| --- | --- | --: | --: | --: | --: |');
  for (const row of rows) console.log(`| ${row.join(' | ')} |`);
} finally {
  await servers.stop();
}

/** Of the figures, only posts a minute leaves out the warm-up. */
async function measure(
  tier: string,
  name: string,
  start: (azure: AzureStandIn) => Contender | Promise<Contender>,
): Promise<string[]> {
  const azure = await startAzureStandIn({ requestsPerWindow: limitOf(tier), latencyMs: [60, 300] });
  const contender = await start(azure);
  await sleep(WARM_UP_MS);
  const [before, began] = [await contender.scored(), performance.now()];
  await sleep(Number(flags.seconds) * 1000);
  const [after, ended] = [await contender.scored(), performance.now()];
  const billed = azure.billed;
  await contender.stop();
  await azure.stop();

  const answered = azure.requests.filter(({ feature, status }) => feature === 'sentiment' && status === 200);
  return [
    tier,
    name,
    whole(((after - before) * 60_000) / (ended - began)),
    (answered.flatMap(({ documents }) => documents).length / answered.length).toFixed(2),
    whole(azure.requests.filter(({ status }) => status === 429).length),
    (billed / after).toFixed(2),
  ];
}

/** Worker processes behind the real queue. Posts reach the inbox a few at a time, faster than the quota allows. */
async function startPool(azure: AzureStandIn, tier: string, count: number): Promise<Contender> {
  const env = {
    ...azure.env,
    AZURE_LANGUAGE_TIER: tier,
    AZURE_MONTHLY_RECORDS: '1000000',
    LOG_LEVEL: 'warn',
  };
  const stack = await startStack([], env);
  const { db, settings } = stack;
  const dispatcher = await startDispatcher({ db, settings, log: testLog });
  const workers = Array.from({ length: count }, () =>
    fork(MAIN, ['run', 'worker'], { env: stack.env, execArgv: [] }),
  );
  const exits = workers.map((worker) => once(worker, 'exit'));
  await Promise.all(workers.map((worker) => once(worker, 'message')));

  const postsPerMs = (limitOf(tier) * 10 * ARRIVALS_OVER_QUOTA) / 60_000;
  const began = performance.now();
  let arrived = 0;
  const feed = repeat({ name: 'Adding posts', everyMs: ARRIVAL_MS, log: testLog }, async () => {
    const due = Math.floor((performance.now() - began) * postsPerMs) - arrived;
    const language = flags.detect ? null : 'en';
    await addWaiting(
      db,
      Array.from({ length: due }, () => ({ text: nextText(), language })),
    );
    arrived += due;
    dispatcher.wake();
  });

  return {
    scored: async () => (await queryRow<{ count: number }>(db, 'select count(score) from posts')).count,
    async stop() {
      for (const worker of workers) worker.kill();
      await Promise.all([feed.stop(), dispatcher.stop(), ...exits]);
      await stack.stop();
    },
  };
}

/** Loops that never run out of posts, send as fast as they can, and obey Retry-After. */
function startBaseline(azure: AzureStandIn, batchSize: number, detects: boolean): Contender {
  const client = connectAzure(readSettings(azure.env).azure!);
  const stopping = new AbortController();
  let scored = 0;

  async function insist(request: () => Promise<unknown[]>): Promise<number> {
    while (!stopping.signal.aborted) {
      try {
        return (await request()).length;
      } catch (error) {
        if (!(error instanceof AzureError) || error.kind !== 'throttled') throw error;
        await sleep(error.retryAfterMs ?? 1000, stopping.signal);
      }
    }
    return 0;
  }

  const loops = Array.from({ length: BASELINE_LOOPS }, async () => {
    while (!stopping.signal.aborted) {
      const documents = Array.from({ length: batchSize }, () => ({ text: nextText(), language: 'en' }));
      if (detects) await insist(() => client.detection(documents));
      const answered = await insist(() => client.sentiment(documents));
      scored += answered;
    }
  });
  return {
    scored: () => scored,
    async stop() {
      stopping.abort();
      await Promise.all(loops);
    },
  };
}
