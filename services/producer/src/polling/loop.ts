import { isDeepStrictEqual } from 'node:util';
import { backoff, PARTLY_FAILING, sleep } from '@undertone/core';
import { type CurrentTopics, type HistoryStatus, topicReader } from '@undertone/store';
import { fitCursors, storedCursor } from '../cursors.js';
import {
  type Condition,
  joinNotes,
  NO_TOPICS,
  paused,
  running,
  type SourceContext,
  throttled,
  TOPICS_MS,
} from '../source.js';
import { combineProgress } from './history.js';
import { SentPosts } from './sent-posts.js';
import { SourceError } from './source-error.js';
import type { Plan, Polling, Task } from './task.js';

const RETRY_MS: [number, number] = [2000, 120_000];
const MOST_NOTES = 5;

interface TaskState {
  task: Task;
  cursor: unknown;
  dueAt: number;
  failures: number;
  condition: Condition;
}

/** Live and background tasks each have a queue, so that neither waits for the other. */
interface Queue {
  size: number;
  active: Map<TaskState, Promise<void>>;
  /** A fault of the whole service, which makes all tasks of the queue wait. */
  fault?: { condition: Condition; until: number } | undefined;
}

/** Runs a source's tasks until the signal aborts: schedule, back-off, cursors and status. */
export class PollingLoop {
  private states: TaskState[] = [];
  private current: CurrentTopics | undefined;
  private plan: Plan = { tasks: [] };
  private readonly sent = new SentPosts();
  private readonly live: Queue;
  private readonly background: Queue = { size: 1, active: new Map() };
  private woken = new AbortController();

  constructor(
    private readonly context: SourceContext,
    private readonly polling: Polling,
  ) {
    this.live = { size: polling.concurrency ?? 1, active: new Map() };
  }

  async run(): Promise<void> {
    const { db, signal, report, reportHistory } = this.context;
    const readTopics = topicReader(db);
    const wake = (): void => this.woken.abort();
    signal.addEventListener('abort', wake);
    try {
      while (!signal.aborted) {
        this.woken = new AbortController();
        await this.replan(await readTopics());
        if (signal.aborted) break;
        const liveAt = this.startDue(this.live);
        // History ends where live reading begins, so it starts after the live tasks to leave no gap.
        const begun = this.statesOf(this.live).every(({ dueAt }) => dueAt > 0);
        const nextAt = Math.min(liveAt, begun ? this.startDue(this.background) : Infinity);
        report(this.condition());
        reportHistory(combineProgress(this.states.flatMap(progressOf)));
        await sleep(Math.min(nextAt - Date.now(), TOPICS_MS), this.woken.signal);
      }
    } finally {
      signal.removeEventListener('abort', wake);
      await Promise.all([...this.live.active.values(), ...this.background.active.values()]);
    }
  }

  private async replan(current: CurrentTopics): Promise<void> {
    if (current === this.current) return;
    const plan = this.polling.plan(current);
    const cursors = await fitCursors(this.context.db, this.context.name, plan.tasks);
    const known = new Map(this.states.map((state) => [state.task.key, state]));
    this.states = plan.tasks.map((task) => {
      const fresh = { cursor: cursors.get(task.key), dueAt: 0, failures: 0, condition: running() };
      return Object.assign(known.get(task.key) ?? fresh, { task });
    });
    this.current = current;
    this.plan = plan;
  }

  /** Starts the tasks that have waited longest. Returns when the next one is due. */
  private startDue(queue: Queue): number {
    const waiting = this.statesOf(queue).filter((state) => !queue.active.has(state));
    for (const state of waiting.sort((a, b) => a.dueAt - b.dueAt || 0)) {
      if (queue.active.size >= queue.size) break;
      const dueAt = Math.max(state.dueAt, queue.fault?.until ?? 0);
      if (dueAt > Date.now()) return dueAt;
      const work = this.read(state, queue).catch((error: unknown) => this.fail(state, queue, error));
      queue.active.set(
        state,
        work.finally(() => {
          queue.active.delete(state);
          this.woken.abort();
        }),
      );
    }
    return Infinity;
  }

  private async read(state: TaskState, queue: Queue): Promise<void> {
    const { db, name, signal, publish, insist } = this.context;
    const { task } = state;
    const page = await task.read(state.cursor, { signal, background: task.background });
    await publish(this.sent.unsent(page.events ?? []));
    this.sent.note(page.events ?? []);
    if (page.cursor !== undefined && !isDeepStrictEqual(page.cursor, state.cursor)) {
      await insist(() => storedCursor(db, name, task.key).save(page.cursor));
      state.cursor = page.cursor;
    }
    state.dueAt = Date.now() + page.waitMs;
    state.condition = page.condition ?? running();
    state.failures = 0;
    queue.fault = undefined;
  }

  private fail(state: TaskState, queue: Queue, error: unknown): void {
    if (this.context.signal.aborted) return;
    const details: SourceError['details'] = error instanceof SourceError ? error.details : { local: true };
    const { throttledUntil, local, retryMs } = details;
    const reason = this.context.explain(error);
    const until =
      throttledUntil ??
      Date.now() + backoff(++state.failures, ...(retryMs ?? this.polling.retryMs ?? RETRY_MS));
    state.dueAt = until;
    state.condition = (throttledUntil ? throttled : paused)(reason, until);
    // Background tasks have their own request limits, so a throttled one stops no other task.
    if (!local && !(throttledUntil && state.task.background))
      queue.fault = { condition: state.condition, until };
  }

  private condition(): Condition {
    const live = this.statesOf(this.live).map(({ condition }) => condition);
    if (live.length === 0) return this.plan.idle ?? paused(this.plan.note ?? NO_TOPICS);
    if (this.live.fault) return this.live.fault.condition;
    const reasons = [...new Set(this.states.flatMap(({ condition }) => condition.reason ?? []))];
    const reason = joinNotes(this.plan.note, ...reasons.slice(0, MOST_NOTES));
    if (!live.some(({ state }) => state === 'running')) return { ...live[0]!, reason };
    const keepsFailing = this.statesOf(this.live).some(({ failures }) => failures > 1);
    return running(joinNotes(keepsFailing && PARTLY_FAILING, reason));
  }

  private statesOf(queue: Queue): TaskState[] {
    return this.states.filter(({ task }) => (task.background ? this.background : this.live) === queue);
  }
}

function progressOf({ task, cursor, condition }: TaskState): HistoryStatus[] {
  const progress = task.progress?.(cursor);
  if (!progress) return [];
  if (progress.state !== 'reading') return [progress];
  // A feed with a wrong address would otherwise be "reading" for ever.
  const failing = !task.background && condition.state === 'paused';
  return [{ ...progress, state: failing ? 'stopped' : 'reading', reason: condition.reason }];
}
