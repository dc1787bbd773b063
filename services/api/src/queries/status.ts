import type { Status } from '@undertone/contract';
import { FALLBACK_SCORER, SCORERS, type Settings } from '@undertone/core';
import { hubLag } from '@undertone/hub';
import { webhookProblem } from '@undertone/insights';
import {
  countFailures,
  type Database,
  isScoringStuck,
  listSourceStatuses,
  liveReplicas,
  queryRow,
  readQuotaStatus,
} from '@undertone/store';
import type { ApiContext } from '../context.js';

type Workers = Awaited<ReturnType<typeof liveReplicas<'worker'>>>;

const NO_CONSUMER = 'No consumer is running, so posts wait in the hub. Start one: undertone run consumer';
const NO_WORKER = 'No worker is running, so posts wait in the inbox. Start one: undertone run worker';
const NO_PROGRESS =
  'Posts wait, yet none was scored for a minute. Check that the workers reach the same REDIS_URL as the consumer';
const PROGRESS_MS = 60_000;

export async function readStatus({ db, lookAtHub, settings }: ApiContext): Promise<Status> {
  // In the posts' own direction, so that one which moves on meanwhile is not missed.
  const view = await lookAtHub();
  const lag = view.state ? await hubLag(db, view.state) : 0;
  const inbox = await readInbox(db);

  const [workers, consumers, sources, failures, webhook] = await Promise.all([
    liveReplicas(db, 'worker'),
    liveReplicas(db, 'consumer'),
    listSourceStatuses(db),
    countFailures(db),
    webhookProblem(db),
  ]);
  const scoring = await readScoring(db, workers, settings);
  const problems = [
    ...sources.map(({ name, state, reason }) => state !== 'running' && reason && `Source ${name}: ${reason}`),
    view.problem,
    consumers.length === 0 && NO_CONSUMER,
    ...consumers.map((consumer) => consumer.problem),
    scoring.reason ?? ((await isStuck(db, inbox)) && NO_PROGRESS),
    ...workers.map((worker) => worker.problem),
    webhook,
  ];
  return {
    pending: lag + inbox.waiting,
    failures,
    workers: workers.length,
    consumers: consumers.length,
    sources,
    hub: { state: view.problem === null ? 'running' : 'paused', reason: view.problem, lag },
    inbox,
    scoring,
    problems: [...new Set(problems.filter((problem) => typeof problem === 'string'))],
  };
}

async function readInbox(db: Database): Promise<Status['inbox']> {
  const sql = 'select count(*) as waiting, min(enqueued_at) as oldest from inbox';
  const { waiting, oldest } = await queryRow<{ waiting: number; oldest: Date | null }>(db, sql);
  return { waiting, oldestWaitingAt: oldest?.toISOString() ?? null };
}

async function isStuck(db: Database, { oldestWaitingAt }: Status['inbox']): Promise<boolean> {
  return oldestWaitingAt !== null && isScoringStuck(db, new Date(oldestWaitingAt), PROGRESS_MS);
}

async function readScoring(db: Database, workers: Workers, settings: Settings): Promise<Status['scoring']> {
  const { state, reason, resumesAt, recordsThisMonth, monthlyRecords, fallback } = await readQuotaStatus(db);
  const scorer = SCORERS[(workers[0] ?? settings.scoring).scorer];
  const scoring: Status['scoring'] = scorer.metered
    ? { ...(fallback ? FALLBACK_SCORER : scorer), state, reason, resumesAt, recordsThisMonth, monthlyRecords }
    : { ...scorer, state: 'running', reason: null, resumesAt: null, recordsThisMonth, monthlyRecords: null };
  return workers.length > 0 ? scoring : { ...scoring, state: 'paused', reason: NO_WORKER, resumesAt: null };
}
