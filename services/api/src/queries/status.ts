import type { Status } from '@undertone/contract';
import { PARTLY_FAILING } from '@undertone/core';
import { webhookProblem } from '@undertone/insights';
import {
  countBacklog,
  countFailures,
  countRetagging,
  hasOutdatedResults,
  listSourceStatuses,
  liveReplicas,
  NO_PRODUCER,
} from '@undertone/store';
import type { ApiContext } from '../context.js';
import { explainStalledHub, explainStalledInbox, isInboxStalled, restartAdvice } from './problems.js';
import { currentModel, readScoring, rescoringSeconds } from './scoring-status.js';

export async function readStatus(context: ApiContext): Promise<Status> {
  const { statusDb: db, lookAtProgress, lookAtStorage, settings } = context;
  // In the posts' own direction, so that one which moves on meanwhile is not missed.
  const { problem: hubProblem, lag, unmovedSeconds, stalled, justStarted } = await lookAtProgress();
  const backlog = await countBacklog(db);
  const { waiting, oldestWaitingAt, rescoring, provisional } = backlog;

  const [workers, consumers, reported, failures, retagging, webhook, storage] = await Promise.all([
    liveReplicas(db, 'worker'),
    liveReplicas(db, 'consumer'),
    listSourceStatuses(db),
    countFailures(db),
    countRetagging(db),
    webhookProblem(db),
    lookAtStorage(),
  ]);
  const sources = reported.map((source) =>
    source.reason === NO_PRODUCER
      ? { ...source, reason: `${NO_PRODUCER}. ${restartAdvice(settings, 'producer')}` }
      : source,
  );
  const scoring = await readScoring(db, workers, settings);
  const model = currentModel(workers);
  // Scoring again is no good offer while it is under way, or while a weaker model only stands in.
  const mayRescore = model !== undefined && rescoring === provisional && scoring.fallbackReason === null;
  const consumerProblems = consumers.flatMap(({ problem }) => problem ?? []);
  if (consumers.length === 0) {
    consumerProblems.push(
      `No consumer is running, so posts wait in the hub. ${restartAdvice(settings, 'consumer')}`,
    );
  }
  const workerProblems = [scoring.reason, ...workers.map(({ problem }) => problem)].flatMap(
    (problem) => problem ?? [],
  );
  // A stall is named only when nothing else explains it, since its remedy would then be the wrong one.
  const hubStalled = stalled && hubProblem === null && consumerProblems.length === 0;
  const inboxStalled =
    !justStarted &&
    isInboxStalled(backlog, workers) &&
    workerProblems.length === 0 &&
    consumers.every(({ problem }) => problem === null);
  const problems = [
    ...sources
      .filter(({ state, reason }) => reason && (state !== 'running' || reason.startsWith(PARTLY_FAILING)))
      .map(({ name, reason }) => `Source ${name}: ${reason}`),
    hubProblem,
    ...consumerProblems,
    hubStalled && (await explainStalledHub(context)),
    ...workerProblems,
    inboxStalled && (await explainStalledInbox(context)),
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
    hub: { state: hubProblem === null ? 'running' : 'paused', reason: hubProblem, lag, unmovedSeconds },
    inbox: { waiting, oldestWaitingAt: oldestWaitingAt?.toISOString() ?? null },
    scoring,
    // While nothing can be written, all else that is wrong follows from that, and its remedies would fail.
    problems: storage?.refusesWrites
      ? [storage.message]
      : [...new Set(problems.filter((problem) => typeof problem === 'string'))],
  };
}
