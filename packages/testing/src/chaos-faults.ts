import { appendFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { errorCode, withTimeout } from '@undertone/core';
import type { ChaosSite } from './chaos-site.js';
import { NO_ANSWER } from './chaos-watch.js';
import type { LocalRun, Part } from './local-run.js';
import { descendantsOf, listProcesses } from './processes.js';
import { tellRedis } from './redis-server.js';
import { until } from './until.js';

export interface Fault {
  needs?: 'proxies' | 'a small disk';
  /** What the status must say. A fault without this cannot be held, and may heal unreported. */
  named?: RegExp;
  /** Begins the fault. If it lasts, resolves to the function that ends it. */
  strike(site: ChaosSite): Promise<(() => unknown) | void>;
}

const POSTGRES_IS_AWAY = /^Postgres (is not available|did not answer)/;

export const FAULTS: Record<string, Fault> = {
  'kill-producer': killing('producer', /No producer is running/),
  'kill-consumer': killing('consumer', /^No consumer is running/),
  'kill-workers': killing('worker', /^No worker is running/),
  'kill-api': killing('api', NO_ANSWER),
  'kill-hub': killing('hub', /^The hub (is not available|did not answer)/),
  'kill-postgres': killing('postgres', POSTGRES_IS_AWAY),
  'kill-redis': killing('redis', /^Cannot use Redis/),
  'kill-one-worker': {
    async strike({ run }) {
      process.kill((await findPids(run, 'worker'))[0]!, 'SIGKILL');
    },
  },
  'kill-everything': {
    named: NO_ANSWER,
    async strike({ run }) {
      const { pid } = run.command.child;
      const pids = [pid!, ...descendantsOf(pid!).map((child) => child.pid)];
      for (const victim of pids) {
        try {
          process.kill(victim, 'SIGKILL');
        } catch {
          // The process has already ended with its parent.
        }
      }
      await until(() => !listProcesses().some((alive) => pids.includes(alive.pid)));
      return () => run.up();
    },
  },
  'freeze-consumer': {
    named: /^No consumer is running/,
    async strike({ run }) {
      process.kill((await findPids(run, 'consumer'))[0]!, 'SIGSTOP');
    },
  },
  'empty-redis': {
    async strike({ run }) {
      await tellRedis(await run.redisUrl(), 'flushall');
    },
  },
  'cut-connections': {
    async strike({ run }) {
      await tellRedis(await run.redisUrl(), 'client', 'kill', 'type', 'normal');
      const sql = `select pg_terminate_backend(pid) from pg_stat_activity where usename = user and pid <> pg_backend_pid()`;
      await until(() => run.withDatabase((db) => db.query(sql)));
    },
  },
  'full-disk': {
    needs: 'a small disk',
    named: /The disk that holds .+ is full/,
    async strike({ disk }) {
      const filler = join(disk!, 'filler');
      const block = Buffer.alloc(32 * 2 ** 20);
      try {
        for (;;) await appendFile(filler, block);
      } catch (error) {
        if (errorCode(error) !== 'ENOSPC') throw error;
      }
      return () => rm(filler);
    },
  },
  'silence-one-postgres-connection': {
    needs: 'proxies',
    async strike({ proxies }) {
      await withTimeout(60_000, 'The consumer, which was to write the inbox,', () =>
        proxies!.postgres.freezeOn('insert into inbox', { closeServerSide: true }),
      );
    },
  },
  // When these two end, new connections work. The old ones stay silent, and the server keeps their locks.
  'silence-postgres': {
    needs: 'proxies',
    named: POSTGRES_IS_AWAY,
    strike: ({ proxies }) => Promise.resolve(proxies!.postgres.blackHole()),
  },
  'silence-redis': {
    needs: 'proxies',
    named: /^Cannot use Redis/,
    strike: ({ proxies }) => Promise.resolve(proxies!.redis.blackHole()),
  },
  'redis-failover': {
    needs: 'proxies',
    named: /^Cannot use Redis \(.*READONLY/,
    async strike(site) {
      const former = site.redisPrimary!;
      const next = await site.startRedis();
      await tellRedis(former.url, 'replicaof', '127.0.0.1', next.port);
      // Until then the address still leads to the former primary. Its connections stay open.
      return () => (site.redisPrimary = next);
    },
  },
};

/** Kills every process of a part. They stay dead while `up`, which would start them again, is stopped. */
function killing(part: Part, named: RegExp): Fault {
  return {
    named,
    async strike({ run }) {
      const pids = await findPids(run, part);
      run.command.child.kill('SIGSTOP');
      for (const pid of pids) process.kill(pid, 'SIGKILL');
      return () => run.command.child.kill('SIGCONT');
    },
  };
}

function findPids(run: LocalRun, part: Part): Promise<number[]> {
  return until(() => {
    const pids = run.pidsOf(part);
    return pids.length > 0 && pids;
  });
}
