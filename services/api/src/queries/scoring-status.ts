import type { Status } from '@undertone/contract';
import { type Billing, FALLBACK_SCORER, SCORERS, type Settings } from '@undertone/core';
import { type BacklogCounts, type Database, readQuotaStatus, type WorkerDetails } from '@undertone/store';
import { restartAdvice } from './problems.js';

export async function readScoring(
  db: Database,
  workers: WorkerDetails[],
  settings: Settings,
): Promise<Status['scoring']> {
  const { state, reason, resumesAt, recordsThisMonth, monthlyRecords, fallback } = await readQuotaStatus(
    db,
    currentBilling(workers, settings).spend,
  );
  const scorer = SCORERS[(workers[0] ?? settings.scoring).scorer];
  const scoring = {
    ...(scorer.metered && fallback ? FALLBACK_SCORER : scorer),
    model: workers[0]?.model ?? null,
    fallbackReason: workers.find((worker) => worker.fallbackReason)?.fallbackReason ?? null,
    recordsThisMonth,
    monthlyRecords: scorer.metered ? monthlyRecords : null,
  };
  if (workers.length === 0) {
    const noWorker = `No worker is running, so posts wait in the inbox. ${restartAdvice(settings, 'worker')}`;
    return { ...scoring, state: 'paused', reason: noWorker, resumesAt: null };
  }
  if (scorer.metered) return { ...scoring, state, reason, resumesAt };
  return { ...scoring, state: 'running', reason: null, resumesAt: null };
}

/** The workers do the spending, so their settings count. The API's own are used while no worker runs. */
export function currentBilling(workers: WorkerDetails[], settings: Settings): Billing {
  return workers[0]?.billing ?? settings.scoring;
}

/** The `model` of an up-to-date result. While a paid scorer takes every post, that is the scorer's name. */
export function currentModel(workers: WorkerDetails[]): string | undefined {
  return workers[0]?.model ?? workers[0]?.scorer;
}

/** Null when nothing is left, the pace is not known, or the rest waits for a paused scorer. */
export function rescoringSeconds(
  { rescoring, paid }: BacklogCounts,
  workers: WorkerDetails[],
  paused: boolean,
): number | null {
  const localPace = workers.reduce((sum, worker) => sum + (worker.localPostsPerSecond ?? 0), 0);
  const paidPace = workers[0]?.paidPostsPerSecond;
  // The two scorers work in parallel. Without a paid scorer, the local one takes every post.
  const local = paidPace === undefined ? rescoring : rescoring - paid;
  const seconds = Math.max(local > 0 ? local / localPace : 0, paidPace && !paused ? paid / paidPace : 0);
  return seconds > 0 && Number.isFinite(seconds) ? Math.ceil(seconds) : null;
}
