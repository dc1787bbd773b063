import { sleep } from '@undertone/core';
import { Redis } from 'ioredis';
import { ChaosChanges } from './chaos-changes.js';
import { LocalRun, type Part } from './local-run.js';
import { descendantsOf, listProcesses } from './processes.js';
import { seededRandom } from './random.js';
import { rollupErrors } from './recount.js';
import { until } from './until.js';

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
}

type Fault = (run: LocalRun) => Promise<unknown>;

const BATCH = 50;

const killing =
  (part: Part): Fault =>
  async (run) => {
    const pids = await until(() => run.pidsOf(part).length > 0 && run.pidsOf(part));
    process.kill(pids[0]!, 'SIGKILL');
  };

const FAULTS: Record<string, Fault> = {
  'kill the producer': killing('producer'),
  'kill the consumer': killing('consumer'),
  'kill a worker': killing('worker'),
  'kill the API': killing('api'),
  'kill the hub': killing('hub'),
  'kill Postgres': killing('postgres'),
  'kill Redis': killing('redis'),
  'empty Redis': (run) => tellRedis(run, 'flushall'),
  async 'cut all connections to Postgres and Redis'(run) {
    await tellRedis(run, 'client', 'kill', 'type', 'normal');
    const sql = `select pg_terminate_backend(pid) from pg_stat_activity where usename = user and pid <> pg_backend_pid()`;
    await until(() => run.withDatabase((db) => db.query(sql)));
  },
  async 'kill the whole stack, and start it again'(run) {
    const { pid } = run.command.child;
    const pids = [pid!, ...descendantsOf(pid!).map((child) => child.pid)];
    for (const victim of pids) {
      try {
        process.kill(victim, 'SIGKILL');
      } catch {
        // It ended with its parent.
      }
    }
    await until(() => !listProcesses().some((alive) => pids.includes(alive.pid)));
    await run.up();
  },
};

/** Sends posts and changes stored ones while every fault strikes once, in a seeded order, and then counts. */
export async function runChaos(
  { posts, seed, workers, model }: { posts: number; seed: number; workers: number; model: string },
  onFault: (name: string) => void = () => undefined,
): Promise<ChaosReport> {
  const random = seededRandom(seed);
  const faults = Object.entries(FAULTS)
    .map((fault) => ({ fault, place: random() }))
    .sort((a, b) => a.place - b.place);
  const run = await LocalRun.start({ SOURCES: 'test', WORKERS: String(workers), BUILTIN_MODEL: model });
  const changes = new ChaosChanges(run);
  let slowestRefusalMs = 0;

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
        { timeoutMs: 120_000, everyMs: 100 },
      );
    }
  }

  try {
    let lastFaultAt = 0;
    for (const [
      index,
      {
        fault: [name, strike],
      },
    ] of faults.entries()) {
      const [from, middle, to] = [0, 0.3 + random() * 0.4, 1].map((share) =>
        Math.round(((index + share) * posts) / faults.length),
      );
      await send(from!, middle!);
      // Strike only once results flow again, so that each fault meets work in hand at every stage.
      await until(() => run.api.get(`/v1/posts/chaos/${from}`), { timeoutMs: 120_000 });
      await changes.make(String(from), {
        from: postNumber(from!).createdAt,
        to: postNumber(middle!).createdAt,
      });
      onFault(name);
      await Promise.all([
        send(middle!, to!),
        sleep(random() * 60)
          .then(() => strike(run))
          .then(() => (lastFaultAt = Date.now())),
      ]);
    }
    await run.api.settled(300_000);
    const drainSeconds = (Date.now() - lastFaultAt) / 1000;
    return {
      sent: posts,
      wronglyChanged: await changes.countWrong(900_000),
      ...(await count(run, posts)),
      drainSeconds,
      slowestRefusalSeconds: slowestRefusalMs / 1000,
    };
  } finally {
    await run.remove();
  }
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

async function tellRedis(run: LocalRun, command: string, ...args: string[]): Promise<void> {
  const redis = new Redis(await run.redisUrl()).on('error', () => undefined);
  await redis.call(command, ...args).finally(() => redis.disconnect());
}
