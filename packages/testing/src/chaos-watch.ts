import type { Status } from '@undertone/contract';
import { describeError, sleep, withTimeout } from '@undertone/core';
import type { ApiClient } from './client.js';

/** A dead API reports nothing, so its failure to answer counts instead, as in `undertone status`. */
export const NO_ANSWER = /^No answer from the API/;

export interface Outcome {
  /** The problem that was named, and how long after the fault began. Absent if it healed before that. */
  named?: { problem: string; seconds: number };
  /** From the end of the cause until the status named no more problems. */
  clearedSeconds?: number;
  /** From the end of the cause until every post was scored, also one sent afterwards. */
  healedSeconds?: number;
  /** The checks that did not hold. */
  failures: string[];
}

interface Watch {
  /** The problem that must be named. */
  expected: RegExp | undefined;
  /** Ends the cause. Without it, the stack has to do that itself, and all times count from the fault. */
  end: (() => unknown) | void;
  /** Resolves once a post that was sent after the cause ended has been accepted. */
  sendMore: () => Promise<void>;
  limitMs?: number;
}

const LOOK_MS = 250;
const ANSWER_MS = 15_000;

/** Follows the status from a fault that has just begun to the recovery, each step of which has `limitMs`. */
export async function watchFault(
  api: ApiClient,
  { expected, end, sendMore, limitMs = 60_000 }: Watch,
): Promise<Outcome> {
  const outcome: Outcome = { failures: [] };
  const struckAt = performance.now();
  const isLate = (since: number): boolean => performance.now() - since > limitMs;
  const secondsSince = (since: number): number => (performance.now() - since) / 1000;

  async function look(): ReturnType<typeof readProblems> {
    await sleep(LOOK_MS);
    const seen = await readProblems(api);
    const problem = seen.problems.find((text) => expected?.test(text) ?? true);
    if (problem !== undefined && !isLate(struckAt))
      outcome.named ??= { problem, seconds: secondsSince(struckAt) };
    return seen;
  }

  let problems: string[] = [];
  while (expected && !outcome.named && !isLate(struckAt)) ({ problems } = await look());
  if (expected && !outcome.named)
    outcome.failures.push(`${String(expected)} was not named in time; the status said: ${quote(problems)}`);

  const endedAt = end ? performance.now() : struckAt;
  await end?.();
  let accepted = false;
  const sending = sendMore().then(() => (accepted = true));
  sending.catch(() => undefined);

  for (;;) {
    const countsAll = accepted;
    const { problems, pending } = await look();
    if (isLate(endedAt)) {
      const posts = countsAll ? `${pending ?? 'unknown'} pending` : 'not all accepted';
      outcome.failures.push(`no recovery in time; posts: ${posts}; the status said: ${quote(problems)}`);
      break;
    }
    // If a problem comes back, it had not really ended.
    if (problems.length > 0) delete outcome.clearedSeconds;
    else if (outcome.named) outcome.clearedSeconds ??= secondsSince(endedAt);
    if (countsAll && pending === 0 && problems.length === 0) {
      outcome.healedSeconds = secondsSince(endedAt);
      break;
    }
  }
  await sending;
  return outcome;
}

/** What `/v1/status` says is wrong. Without Postgres, it says so in a 503. */
export async function readProblems(api: ApiClient): Promise<{ problems: string[]; pending?: number }> {
  try {
    const { status, body } = await withTimeout(ANSWER_MS, 'It', () =>
      api.call<Status & { detail: string }>('GET', '/v1/status'),
    );
    return status === 200 ? body : { problems: [body.detail] };
  } catch (error) {
    return { problems: [`No answer from the API (${describeError(error)})`] };
  }
}

function quote(problems: string[]): string {
  return problems.join(' | ') || 'no problem';
}
