import type { Settings } from '@undertone/core';
import { type BacklogCounts, describeBlocker, type WorkerDetails } from '@undertone/store';
import type { ApiContext } from '../context.js';

type Service = 'producer' | 'consumer' | 'worker';

const PROGRESS_MS = 45_000;
// A job that waits for its turn at an outside service can itself take a minute.
const SLOW_PROGRESS_MS = 60_000;

/** How to get a service going again, in the way that Undertone was started. */
export function restartAdvice({ startedBy }: Settings, service: Service): string {
  if (startedBy === 'up')
    return "If this lasts, look at Undertone's log, then stop Undertone and start it again";
  if (startedBy === 'compose') return `Restart it: docker compose restart ${service}`;
  return `Start it anew, with the same settings as the API: undertone run ${service}`;
}

export function isInboxStalled(backlog: BacklogCounts, workers: WorkerDetails[]): boolean {
  const { oldestWaitingAt, lastWrittenAt, now } = backlog;
  if (oldestWaitingAt === null) return false;
  const limitMs = workers.some((worker) => worker.slowJobs) ? SLOW_PROGRESS_MS : PROGRESS_MS;
  return now.getTime() - Math.max(oldestWaitingAt.getTime(), lastWrittenAt?.getTime() ?? 0) > limitMs;
}

export async function explainStalledHub({ statusDb, settings }: ApiContext): Promise<string> {
  const remedy = (await describeBlocker(statusDb)) ?? restartAdvice(settings, 'consumer');
  return `Posts wait in the hub, yet the consumer has stopped reading them. ${remedy}`;
}

export async function explainStalledInbox({ statusDb, settings }: ApiContext): Promise<string> {
  const remedy =
    (await describeBlocker(statusDb)) ??
    (settings.startedBy === undefined
      ? 'Check that the workers reach the same REDIS_URL as the consumer, and restart them'
      : restartAdvice(settings, 'worker'));
  return `Posts wait in the inbox, yet the worker has stopped scoring them. ${remedy}`;
}
