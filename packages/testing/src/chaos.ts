import { once } from 'node:events';
import { sleep } from '@undertone/core';
import { ChaosChanges } from './chaos-changes.js';
import { type Fault, FAULTS } from './chaos-faults.js';
import { ChaosSite } from './chaos-site.js';
import { type Outcome, readProblems, watchFault } from './chaos-watch.js';
import type { LocalRun } from './local-run.js';
import { seededRandom } from './random.js';
import { rollupErrors } from './recount.js';
import { until } from './until.js';

export interface ChaosOptions {
  posts: number;
  seed: number;
  workers: number;
  model: string;
  faults: string[];
  /** Holds each fault until the status names it, and waits for the recovery. Without it, the faults overlap. */
  watchStatus: boolean;
  signal?: AbortSignal;
  onFault?: (name: string, outcome: Outcome | undefined) => void;
}

export interface ChaosReport {
  sent: number;
  lost: number;
  /** Results beyond one for each post: stored, or written at any time. */
  doubled: number;
  rollupErrors: number;
  /** Posts whose topics, correction or new score are not what was asked for. */
  wronglyChanged: number;
  /** From the last fault until nothing was pending. */
  drainSeconds: number;
  /** The longest that the API took to say 503. */
  slowestRefusalSeconds: number;
  /** Why a fault could not be tried, by its name. */
  skipped: Record<string, string>;
}

const BATCH = 50;

/** Sends posts and changes stored ones while each fault strikes once, in a seeded order, and then counts. */
export async function runChaos(options: ChaosOptions): Promise<ChaosReport> {
  const { workers, model, faults, signal = new AbortController().signal } = options;
  const interrupted = once(signal, 'abort');
  const site = await ChaosSite.start(
    { SOURCES: 'test', WORKERS: String(workers), BUILTIN_MODEL: model },
    { smallDisk: faults.some((name) => FAULTS[name]!.needs === 'a small disk') },
  );
  try {
    const report = await Promise.race([strikeAndCount(site, options), interrupted]);
    signal.throwIfAborted();
    return report as ChaosReport;
  } finally {
    await site.remove();
  }
}

async function strikeAndCount(site: ChaosSite, options: ChaosOptions): Promise<ChaosReport> {
  const { posts, seed, watchStatus, onFault } = options;
  const { run } = site;
  const random = seededRandom(seed);
  const skipped = options.faults.filter((name) => FAULTS[name]!.needs === 'a small disk' && !site.disk);
  const names = inOrder(
    options.faults.filter((name) => !skipped.includes(name)),
    random,
  );
  const changes = new ChaosChanges(run);
  let slowestRefusalMs = 0;
  let lastFaultAt = Date.now();

  // As a careful client would: the same ids again until the answer is 202. What got a 202 is never sent again.
  async function send(from: number, to: number): Promise<void> {
    for (let first = from; first < to; first += BATCH) {
      const batch = Array.from({ length: Math.min(BATCH, to - first) }, (_, n) => postNumber(first + n));
      await until(
        async () => {
          const began = Date.now();
          const { status } = await run.api.call('POST', '/v1/posts', batch);
          if (status === 503) slowestRefusalMs = Math.max(slowestRefusalMs, Date.now() - began);
          return status === 202;
        },
        { timeoutMs: 180_000, everyMs: 100 },
      );
    }
  }

  async function strikeWhileSending(fault: Fault, from: number, to: number): Promise<Outcome | undefined> {
    // The last post is kept back, to show that one which comes after the fault is scored too.
    const sending = send(from, to - 1);
    sending.catch(() => undefined);
    const sendLast = (): Promise<void> => sending.then(() => send(to - 1, to));
    await sleep(random() * 60);
    const end = await fault.strike(site);
    lastFaultAt = Date.now();
    if (!watchStatus) return Promise.all([end?.(), sendLast()]).then(() => undefined);
    return watchFault(run.api, { expected: fault.named, end, sendMore: sendLast });
  }

  for (const [index, name] of names.entries()) {
    const fault = FAULTS[name]!;
    const [from, middle, to] = [0, 0.3 + random() * 0.4, 1].map((share) =>
      Math.round(((index + share) * posts) / names.length),
    ) as [number, number, number];
    if (fault.needs === 'proxies') await site.moveBehindProxies();
    // Waits for a clean status, so that an earlier problem is not taken for this fault's.
    if (watchStatus) await until(async () => (await readProblems(run.api)).problems.length === 0);
    await send(from, middle);
    // Strike only once results flow again, so that each fault meets work in hand at every stage.
    await until(() => run.api.get(`/v1/posts/chaos/${from}`), { timeoutMs: 120_000 });
    await changes.make(String(from), { from: postNumber(from).createdAt, to: postNumber(middle).createdAt });
    const outcome = await strikeWhileSending(fault, middle, to);
    onFault?.(name, outcome);
  }

  await run.api.settled(300_000);
  const drainSeconds = (Date.now() - lastFaultAt) / 1000;
  const sent = names.length > 0 ? posts : 0;
  return {
    sent,
    wronglyChanged: await changes.countWrong(900_000),
    ...(await count(run, sent)),
    drainSeconds,
    slowestRefusalSeconds: slowestRefusalMs / 1000,
    skipped: Object.fromEntries(skipped.map((name) => [name, 'mounting a small disk takes root on Linux'])),
  };
}

/** Shuffled, but those that need proxies come last, since the stack is moved behind them only once. */
function inOrder(names: string[], random: () => number): string[] {
  return names
    .map((name) => ({ name, place: random() + (FAULTS[name]!.needs === 'proxies' ? 1 : 0) }))
    .sort((a, b) => a.place - b.place)
    .map(({ name }) => name);
}

function postNumber(n: number): { source: string; id: string; text: string; createdAt: string } {
  const text = `Azure is ${['great', 'down again', 'a cloud'][n % 3]}, says post ${n}`;
  return {
    source: 'chaos',
    id: String(n),
    text,
    createdAt: new Date(Date.UTC(2026, 0) + n * 1700).toISOString(),
  };
}

function count(run: LocalRun, sent: number): Promise<Pick<ChaosReport, 'lost' | 'doubled' | 'rollupErrors'>> {
  return run.withDatabase(async (db) => {
    const { rows } = await db.query<{ id: string; text: string }>(
      `select id, text from posts where source = 'chaos'`,
    );
    const intact = rows.filter(({ id, text }) => text === postNumber(Number(id)).text).length;
    const rewritten = await db.query<{ count: number }>(
      'select (select max(running_total) from commits) - (select count(*) from posts) as count',
    );
    const { total } = await run.api.get<{ total: number }>('/v1/summary', { source: 'chaos' });
    return {
      lost: sent - intact,
      doubled: Math.max(0, total - sent) + rewritten.rows[0]!.count,
      rollupErrors: (await rollupErrors(db)).length,
    };
  });
}
