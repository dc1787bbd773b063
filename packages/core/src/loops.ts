import { setTimeout } from 'node:timers/promises';
import { explainError, isUnexpected } from './errors.js';
import type { Log } from './log.js';

/** Something that runs until told otherwise. `stop` resolves once its work in hand is done or handed back. */
export interface Running {
  stop(): Promise<void>;
}

/** Waits, or returns early (without throwing) when the signal aborts. */
export async function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  await setTimeout(Math.min(Math.max(ms, 0), 2 ** 31 - 1), undefined, { signal }).catch(() => undefined);
}

/**
 * Lets a caller through at most once every `ms`. After a pause there is no wait. Under load, the wait lets
 * batches grow.
 */
export function pacer(ms: number): () => Promise<void> {
  let passedAt = -Infinity;
  return async () => {
    const waitMs = passedAt + ms - performance.now();
    if (waitMs > 0) await sleep(waitMs);
    passedAt = performance.now();
  };
}

/** The wait before try number `failures + 1`: doubling, with jitter so that replicas drift apart. */
export function backoff(failures: number, firstMs: number, longestMs: number): number {
  return Math.min(longestMs, firstMs * 2 ** (failures - 1)) * (0.75 + Math.random() / 4);
}

// A failure is no longer reported after this long, since the run that follows it can go on for hours. This is
// longer than any wait takes to fail.
const RECOVERED_MS = 30_000;

export interface Loop extends Running {
  /** Runs the task now, or straight after the run in progress. */
  wake(): void;
  /** Why the last run failed. Null if it succeeded, or if it failed more than RECOVERED_MS ago. */
  problem(): string | null;
}

/**
 * Runs a task now and again `everyMs` after each run ends, or after the wait that the task returns.
 * A failure is logged when it starts and when it ends, not every time.
 */
export function repeat(
  { name, everyMs, log }: { name: string; everyMs: number; log: Log },
  task: (signal: AbortSignal) => Promise<number | void>,
): Loop {
  const stopping = new AbortController();
  let woken = new AbortController();
  let problem: string | null = null;
  let failedAt = 0;

  async function run(): Promise<void> {
    while (!stopping.signal.aborted) {
      woken = new AbortController();
      try {
        const waitMs = (await task(stopping.signal)) ?? everyMs;
        if (problem !== null) log.info(`${name} works again`);
        problem = null;
        await sleep(waitMs, woken.signal);
      } catch (error) {
        failedAt = performance.now();
        if (!stopping.signal.aborted) problem = logFailure(log, error, problem, `${name} failed; retrying`);
        await sleep(Math.min(Math.max(everyMs, 250), 5000), stopping.signal);
      }
    }
  }

  const finished = run();
  return {
    wake: () => woken.abort(),
    problem: () => (performance.now() - failedAt < RECOVERED_MS ? problem : null),
    stop() {
      stopping.abort();
      woken.abort();
      return finished;
    },
  };
}

/**
 * Logs a failure unless it only continues the `previous` problem, and returns the problem as it is now.
 * A bug is logged even in the middle of an outage.
 */
export function logFailure(log: Log, err: unknown, previous: string | null, message: string): string {
  const problem = explainError(err);
  if (isUnexpected(err) && problem !== previous) log.error({ err }, message);
  else if (previous === null) log.warn({ err }, message);
  return problem;
}

export class TimeoutError extends Error {}

/** Gives up on `work` after `ms`, even if `work` ignores the abort signal. */
export async function withTimeout<T>(
  ms: number,
  what: string,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const late = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise<never>((_, reject) => {
    timer = globalThis.setTimeout(() => {
      reject(new TimeoutError(`${what} did not answer within ${ms / 1000} s`));
      late.abort();
    }, ms);
  });
  try {
    return await Promise.race([work(late.signal), timeout]);
  } finally {
    clearTimeout(timer);
  }
}
