import {
  backoff,
  explainError,
  isUnexpected,
  type Log,
  type Loop,
  repeat,
  sleep,
  type SourceName,
  UserError,
} from '@undertone/core';
import { type Hub, HubError } from '@undertone/hub';
import { type Database, NO_PRODUCER, saveSourceStatus, SOURCE_REPORT_MS, whileAlone } from '@undertone/store';
import { type Condition, paused, running, type Source } from './source.js';

interface Parts {
  db: Database;
  hub: Hub;
  log: Log;
}

const TAKEOVER_MS = 2000;
const RESTART_MS = 5000;

/**
 * Runs the sources in one replica at a time. The others stand by, and one takes over when it is gone.
 * All sources share one lock, because a lock holds a connection of the pool.
 */
export function runSources(parts: Parts, sources: Map<SourceName, Source>): Loop {
  return repeat({ name: 'Running the sources', everyMs: TAKEOVER_MS, log: parts.log }, (stopping) =>
    whileAlone(parts.db, 'sources', async (lost) => {
      await Promise.allSettled(
        [...sources].map(([name, source]) => runSource({ ...parts, name, source }, stopping, lost)),
      );
    }),
  );
}

async function runSource(
  parts: Parts & { name: SourceName; source: Source },
  stopping: AbortSignal,
  lost: AbortSignal,
): Promise<void> {
  const { name, source, db, hub, log } = parts;
  const signal = AbortSignal.any([stopping, lost]);
  let condition = running();
  const reporter = repeat({ name: `Reporting on ${name}`, everyMs: SOURCE_REPORT_MS, log }, async () => {
    if (!lost.aborted) await saveSourceStatus(db, { name, ...condition });
  });

  function report(next: Condition): void {
    const changed = next.state !== condition.state || next.reason !== condition.reason;
    condition = next;
    if (!changed) return;
    log[next.reason ? 'warn' : 'info'](
      `Source ${name} is ${next.state}${next.reason ? `: ${next.reason}` : ''}`,
    );
    reporter.wake();
  }

  // Sources explain their own service's faults, so an expected one that is left comes from Postgres.
  function explain(error: unknown): string {
    if (error instanceof UserError || error instanceof HubError) return error.message;
    if (isUnexpected(error)) log.error({ err: error }, `Source ${name} failed`);
    return explainError(error, 'The source will try again. Check that Postgres is running');
  }

  // Outlasts the lock: what was paid for is handed over even while Postgres is away.
  async function insist(work: () => Promise<unknown>): Promise<void> {
    const before = condition;
    for (let failures = 1; ; failures++) {
      try {
        await work();
        if (failures > 1) report(before);
        return;
      } catch (error) {
        if (stopping.aborted) throw error;
        report(paused(explain(error)));
        await sleep(backoff(failures, 250, 4000), stopping);
        stopping.throwIfAborted();
      }
    }
  }

  while (!signal.aborted) {
    try {
      await source({
        name,
        db,
        explain,
        log,
        signal,
        report,
        insist,
        publish: (events) => (events.length > 0 ? insist(() => hub.publish(events)) : Promise.resolve()),
      });
    } catch (error) {
      if (!signal.aborted) report(paused(explain(error)));
      await sleep(RESTART_MS, signal);
    }
  }
  await reporter.stop();
  if (!lost.aborted) await saveSourceStatus(db, { name, ...paused(NO_PRODUCER) });
}
