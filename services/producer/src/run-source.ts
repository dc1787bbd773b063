import { isDeepStrictEqual } from 'node:util';
import {
  backoff,
  explainError,
  type HubEvent,
  isUnexpected,
  type Log,
  repeat,
  sleep,
  type SourceName,
  UserError,
} from '@undertone/core';
import { HubError } from '@undertone/hub';
import {
  type Database,
  type HistoryStatus,
  NO_PRODUCER,
  saveSourceStatus,
  SOURCE_REPORT_MS,
  STARTING,
} from '@undertone/store';
import { type Condition, paused, type Source } from './source.js';

export interface SourceParts {
  db: Database;
  log: Log;
  open: (name: SourceName) => Promise<Source>;
  publish: (events: HubEvent[]) => Promise<void>;
}

const RESTART_MS = 5000;

/** Runs one source and reports on it, until it is to stop or the lock is lost. It never rejects. */
export async function runSource(
  parts: SourceParts,
  name: SourceName,
  stopping: AbortSignal,
  lost: AbortSignal,
): Promise<void> {
  const { db, log, open, publish } = parts;
  const signal = AbortSignal.any([stopping, lost]);
  let reported = paused(STARTING);
  // Writes that are being retried. While there is one, the source is paused whatever it reports.
  const stuckWrites = new Map<() => Promise<unknown>, Condition>();
  let condition = reported;
  let history: HistoryStatus | undefined;
  const reporter = repeat({ name: `Reporting on ${name}`, everyMs: SOURCE_REPORT_MS, log }, async () => {
    if (!lost.aborted) await saveSourceStatus(db, { name, ...condition, history });
  });

  function report(next: Condition): void {
    reported = next;
    updateCondition();
  }

  function updateCondition(): void {
    const [next = reported] = stuckWrites.values();
    const changed = next.state !== condition.state || next.reason !== condition.reason;
    condition = next;
    if (!changed) return;
    log[next.reason ? 'warn' : 'info'](
      `Source ${name} is ${next.state}${next.reason ? `: ${next.reason}` : ''}`,
    );
    reporter.wake();
  }

  function reportHistory(next: HistoryStatus | undefined): void {
    if (!isDeepStrictEqual(next, history)) reporter.wake();
    history = next;
  }

  // Sources explain their own service's faults, so any other expected error comes from Postgres.
  function explain(error: unknown): string {
    if (error instanceof UserError || error instanceof HubError) return error.message;
    if (isUnexpected(error)) log.error({ err: error }, `Source ${name} failed`);
    return explainError(error, 'The source will try again. Check that Postgres is running');
  }

  // Retries even after the lock is lost, so that paid-for posts are not dropped while Postgres is down.
  async function insist(work: () => Promise<unknown>): Promise<void> {
    for (let failures = 1; ; failures++) {
      try {
        await work();
        if (stuckWrites.delete(work)) updateCondition();
        return;
      } catch (error) {
        if (stopping.aborted) throw error;
        stuckWrites.set(work, paused(explain(error)));
        updateCondition();
        await sleep(backoff(failures, 250, 4000), stopping);
        stopping.throwIfAborted();
      }
    }
  }

  while (!signal.aborted) {
    try {
      const source = await open(name);
      await source({
        name,
        db,
        explain,
        log,
        signal,
        report,
        reportHistory,
        insist,
        publish: (events) => (events.length > 0 ? insist(() => publish(events)) : Promise.resolve()),
      });
    } catch (error) {
      if (!signal.aborted) report(paused(explain(error)));
      await sleep(RESTART_MS, signal);
    }
  }
  await reporter.stop();
  // If this fails, the last report goes stale within seconds anyway.
  if (!lost.aborted)
    await saveSourceStatus(db, { name, ...paused(NO_PRODUCER), history }).catch(() => undefined);
}
