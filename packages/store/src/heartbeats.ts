import { randomUUID } from 'node:crypto';
import { type Billing, type Loop, repeat, type ScorerName } from '@undertone/core';
import type { Queryable } from './database.js';
import type { ServiceContext } from './service.js';

const BEAT_MS = 4000;
const SILENCE = '10 seconds';

/** How a worker wants to be supplied with jobs. */
export interface Capacity {
  /** The most posts that a job should hold, and how many jobs the worker runs at once. */
  jobSize: number;
  concurrency: number;
  /** A job can take a minute, as it waits for its turn at an outside service. */
  slowJobs?: boolean;
}

export interface WorkerDetails extends Capacity {
  problem: string | null;
  scorer: ScorerName;
  /** The worker reports this, since the other services may lack the paid scorer's settings. */
  billing?: Billing;
  /** The built-in model in use; none while a paid scorer takes every post. */
  model?: string;
  /** Why `model` is not the model that was asked for. */
  fallbackReason?: string | null;
  /** The measured speed of a built-in model that can fall behind, and the job size to use in a backlog. */
  localPostsPerSecond?: number;
  backlogJobSize?: number;
  /** The paid scorer's limit, which all workers share. */
  paidPostsPerSecond?: number;
}

/** What each kind of replica tells the others about itself. `problem` is why it cannot work just now. */
interface Details {
  producer: { problem: string | null };
  consumer: { problem: string | null };
  worker: WorkerDetails;
}

export function startHeartbeat<Service extends keyof Details>(
  { db, log }: Pick<ServiceContext, 'db' | 'log'>,
  service: Service,
  details: () => Details[Service],
): Loop {
  const instance = randomUUID();
  const loop = repeat({ name: 'Reaching Postgres', everyMs: BEAT_MS, log }, async () => {
    await db.query(
      `insert into heartbeats values ($1, $2, now(), $3)
       on conflict (instance) do update set seen_at = now(), details = $3`,
      [instance, service, details()],
    );
  });
  return {
    ...loop,
    async stop() {
      await loop.stop();
      // If this fails, the row goes stale within seconds anyway.
      await db.query('delete from heartbeats where instance = $1', [instance]).catch(() => undefined);
    },
  };
}

/** The replicas heard from lately, most recent first. */
export async function liveReplicas<Service extends keyof Details>(
  db: Queryable,
  service: Service,
): Promise<Details[Service][]> {
  const { rows } = await db.query<{ details: Details[Service] }>(
    `select details from heartbeats where service = $1 and seen_at > now() - $2::interval order by seen_at desc`,
    [service, SILENCE],
  );
  return rows.map((row) => row.details);
}
