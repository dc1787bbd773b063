import type { Status } from '@undertone/contract';
import { hubLag } from '@undertone/hub';
import { webhookProblem } from '@undertone/insights';
import {
  type BacklogCounts,
  countBacklog,
  countFailures,
  countRetagging,
  hasOutdatedResults,
  listSourceStatuses,
  liveReplicas,
} from '@undertone/store';
import type { ApiContext } from '../context.js';
import { currentModel, readScoring, rescoringSeconds } from './scoring-status.js';

const NO_CONSUMER = 'No consumer is running, so posts wait in the hub. Start one: undertone run consumer';
const NO_PROGRESS =
  'Posts wait, yet none was scored for a minute. Check that the workers reach the same REDIS_URL as the consumer';
const PROGRESS_MS = 60_000;

export async function readStatus({ db, lookAtHub, lookAtStorage, settings }: ApiContext): Promise<Status> {
  // In the posts' own direction, so that one which moves on meanwhile is not missed.
  const view = await lookAtHub();
  const lag = view.state ? await hubLag(db, view.state) : 0;
  const backlog = await countBacklog(db);
  const { waiting, oldestWaitingAt, rescoring, provisional } = backlog;

  const [workers, consumers, sources, failures, retagging, webhook, storage] = await Promise.all([
    liveReplicas(db, 'worker'),
    liveReplicas(db, 'consumer'),
    listSourceStatuses(db),
    countFailures(db),
    countRetagging(db),
    webhookProblem(db),
    lookAtStorage(),
  ]);
  const scoring = await readScoring(db, workers, settings);
  const model = currentModel(workers);
  // Scoring again is no good offer while it is under way, or while a weaker model only stands in.
  const mayRescore = model !== undefined && rescoring === provisional && scoring.fallbackReason === null;
  const problems = [
    ...sources.map(({ name, state, reason }) => state !== 'running' && reason && `Source ${name}: ${reason}`),
    view.problem,
    consumers.length === 0 && NO_CONSUMER,
    ...consumers.map((consumer) => consumer.problem),
    scoring.reason ?? (isStuck(backlog) && NO_PROGRESS),
    ...workers.map((worker) => worker.problem),
    webhook,
    storage?.message,
  ];
  return {
    pending: lag + waiting,
    retagging,
    rescoring,
    provisional,
    rescoringSeconds: rescoringSeconds(backlog, workers, scoring.state === 'paused'),
    outdated: mayRescore && (await hasOutdatedResults(db, model)),
    failures,
    workers: workers.length,
    consumers: consumers.length,
    sources,
    hub: { state: view.problem === null ? 'running' : 'paused', reason: view.problem, lag },
    inbox: { waiting, oldestWaitingAt: oldestWaitingAt?.toISOString() ?? null },
    scoring,
    // While nothing can be written, all else that is wrong follows from that, and its remedies would fail.
    problems: storage?.refusesWrites
      ? [storage.message]
      : [...new Set(problems.filter((problem) => typeof problem === 'string'))],
  };
}

function isStuck({ oldestWaitingAt, lastWrittenAt, now }: BacklogCounts): boolean {
  if (oldestWaitingAt === null) return false;
  return now.getTime() - Math.max(oldestWaitingAt.getTime(), lastWrittenAt?.getTime() ?? 0) > PROGRESS_MS;
}
