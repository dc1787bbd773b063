import { type Database, type PostFilters, postsVersion } from '@undertone/store';

interface Run {
  startedAt: number;
  /** The `postsVersion` that was read before the run started. */
  version: string;
  answer: Promise<unknown>;
  finished: boolean;
}

export interface Scope extends Pick<PostFilters, 'from' | 'to'> {
  /** How long an answer is kept. Some changes, such as a post's likes, do not show in the version. */
  keptMs?: number;
}

const MOST_KEPT = 500;

const runsByDatabase = new WeakMap<Database, Map<string, Run>>();

/**
 * Lets equal questions share one answer, but never one from before a change to the topics, or to the posts
 * from `from` to `to`. A question has one run at a time, and callers that arrive during an outdated run share
 * the next run. Callers must not alter the answer.
 */
export async function shareAnswer<Answer>(
  db: Database,
  question: unknown[],
  compute: () => Promise<Answer>,
  { from, to, keptMs = 60_000 }: Scope = {},
): Promise<Answer> {
  const askedAt = performance.now();
  const version = await postsVersion(db, { from, to });
  const runs = runsByDatabase.get(db) ?? new Map<string, Run>();
  runsByDatabase.set(db, runs);
  const key = JSON.stringify(question);

  for (let run; (run = runs.get(key));) {
    const isUnchanged = run.version === version && run.startedAt > askedAt - keptMs;
    if (isUnchanged || run.startedAt > askedAt) return run.answer as Promise<Answer>;
    if (run.finished) break;
    await Promise.allSettled([run.answer]);
  }

  const startedAt = performance.now();
  const answer = compute();
  const run: Run = { startedAt, version, answer, finished: false };
  answer.then(
    () => (run.finished = true),
    () => runs.get(key) === run && runs.delete(key),
  );
  // A map lists its keys in the order of insertion, so the first is the oldest.
  runs.delete(key);
  runs.set(key, run);
  if (runs.size > MOST_KEPT) runs.delete(runs.keys().next().value!);
  return answer;
}
