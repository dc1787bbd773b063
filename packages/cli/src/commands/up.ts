import { resolve } from 'node:path';
import {
  createLog,
  describeError,
  isDiskFullError,
  type Log,
  readSettings,
  type Running,
  type Settings,
  UserError,
} from '@undertone/core';
import { claimDataDir } from '../local/data-dir.js';
import { recordOwnServers } from '../local/own-servers.js';
import { choosePorts } from '../local/ports.js';
import { startPostgres } from '../local/postgres.js';
import { startRedis } from '../local/redis.js';
import { startServiceProcess } from '../local/service-process.js';
import { openDatabase } from '../open-database.js';
import type { ServiceName } from '../services.js';
import { aborted, stopSignal } from '../signals.js';

/** Runs the whole system on this machine, bringing its own Postgres, queue and hub where none is set. */
export async function up({ workers }: { workers?: string }): Promise<void> {
  const env: NodeJS.ProcessEnv = { ...process.env, WORKERS: workers ?? process.env.WORKERS };
  const settings = readSettings(env);
  const log = createLog('up', settings);
  // On Windows, Postgres refuses an elevated shell, and Node cannot ask a service to stop gracefully.
  if (process.platform === 'win32')
    log.warn('Windows itself is not supported. Run this inside WSL, or use `docker compose up`');
  const signal = stopSignal();
  // Stopped in reverse, so that each stage drains while those it needs still run.
  const stages: Running[][] = [];

  async function startStage(names: ServiceName[]): Promise<void> {
    signal.throwIfAborted();
    const outcomes = await Promise.allSettled(names.map((name) => startServiceProcess(name, env, log)));
    stages.push(outcomes.flatMap((outcome) => (outcome.status === 'fulfilled' ? outcome.value : [])));
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }

  try {
    Object.assign(env, await choosePorts(settings, settings.hub.local));
    const dataDir = await claimDataDir(settings.dataDir);
    stages.push([dataDir]);
    const own: NodeJS.ProcessEnv = { HUB_PORT: env.HUB_PORT };
    if (settings.databaseUrl === undefined) {
      const postgres = await startPostgres(dataDir.path, log);
      stages.push([postgres]);
      Object.assign(own, { DATABASE_URL: postgres.url, DATABASE_DIR: postgres.folder });
    }
    const redis = settings.redisUrl === undefined ? await startRedis(dataDir.path, log) : undefined;
    if (redis) {
      stages.push([redis]);
      own.REDIS_URL = redis.url;
    }
    Object.assign(env, own);
    // Tried here first, so that a fault is reported once and not by every service.
    await (await openDatabase(readSettings(env), log, { patienceMs: 3000, signal })).end();

    if (settings.hub.local) await startStage(['hub']);
    stages.push([await recordOwnServers(dataDir.path, own)]);
    await startStage(['api', 'producer', 'consumer', ...Array<ServiceName>(settings.workers).fill('worker')]);
    announce(readSettings(env), dataDir.path, log);
    await aborted(signal);
    log.info('Stopping. Posts that are not scored yet are kept for the next start');
  } catch (error) {
    if (signal.aborted) return;
    if (settings.databaseUrl !== undefined || !isDiskFullError(error)) throw error;
    throw new UserError(
      `The disk is full. Free some space for ${resolve(settings.dataDir)} (${describeError(error)})`,
    );
  } finally {
    for (const stage of stages.reverse()) await Promise.all(stage.map((part) => part.stop()));
  }
}

function announce({ hub, redisUrl, workers, scoring }: Settings, dataDir: string, log: Log): void {
  log.info(`Workers: ${workers}. Scorer: ${scoring.label}`);
  log.info(
    `Data is in ${dataDir}; the queue is in ${redisUrl ? 'Redis' : 'Postgres'}. Ctrl-C stops everything`,
  );
  if (hub.local && 'connectionString' in hub.access)
    log.info(`The local hub is at ${/sb:[^;]+/.exec(hub.access.connectionString)?.[0]}`);
}
