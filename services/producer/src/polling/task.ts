import type { CurrentTopics, HistoryStatus } from '@undertone/store';
import type { Condition, SourceEvent } from '../source.js';
import type { RequestOptions } from './fetcher.js';

/** What a polled source gives the loop. */
export interface Polling {
  /** Called again whenever the topics change. */
  plan(current: CurrentTopics): Plan;
  /** The first wait after a failure, which then doubles, and the longest. */
  retryMs?: [first: number, longest: number];
  /** How many live tasks may run at once. One by default. */
  concurrency?: number;
}

export interface Plan {
  tasks: Task[];
  /** What the source cannot do for these topics. */
  note?: string | null;
  /** Shown when there is no live task. Paused by default. */
  idle?: Condition;
}

/** One thing that is read again and again: a search, a timeline, a feed. */
export interface Task<Cursor = unknown> {
  /** Names the task's cursor, which is dropped when no task has that key any more. */
  key: string;
  /** The cursor to start from. A task without one keeps no position. */
  first?: Cursor;
  /** Runs beside the live tasks, and neither holds them up nor pauses the source. */
  background?: boolean;
  /** For a task that reads the past: how far it has come. */
  progress?(cursor: Cursor): HistoryStatus | undefined;
  /** Reads one page. After a throw it is called again, with the same cursor. */
  read(cursor: Cursor, request: RequestOptions): Promise<Page<Cursor>>;
}

export interface Page<Cursor = unknown> {
  events?: SourceEvent[];
  /** Saved once the hub has the events. */
  cursor?: Cursor;
  /** The time until the next read. */
  waitMs: number;
  /** Shown until the next read. Running by default. */
  condition?: Condition;
}
