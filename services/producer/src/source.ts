import type { HubEvent, Log, PostEvent, Settings, SourceName } from '@undertone/core';
import type { Database, HistoryStatus, SourceStatus } from '@undertone/store';

/** What each source's module exports. */
export interface SourceModule {
  /** Throws a UserError for a fault that must stop the start. */
  open(settings: Settings): Source | Promise<Source>;
  /** Tries the connection and the key. Gives one line, or throws a UserError with cause and remedy. */
  check?(settings: Settings): Promise<string>;
}

/** Follows a source until the signal aborts. After a throw it is run again, from its saved cursor. */
export type Source = (context: SourceContext) => Promise<void>;

export interface SourceContext {
  name: SourceName;
  db: Database;
  log: Log;
  /** Aborts when the source is switched off, or the producer stops or loses the right to run it. */
  signal: AbortSignal;
  report: (condition: Condition) => void;
  reportHistory: (history: HistoryStatus | undefined) => void;
  /** An error as a reason for the status. An unexpected one is logged with its stack. */
  explain: (error: unknown) => string;
  /** Resolves once the hub has the events, however long that takes. Throws only if the source is to stop. */
  publish: (events: HubEvent[]) => Promise<void>;
  /** Retries a write to Postgres until it succeeds, like `publish`. The write must be harmless to repeat. */
  insist: (write: () => Promise<unknown>) => Promise<void>;
}

export interface SourceEvent extends PostEvent {
  /** Topics that the post belongs to whatever its text says. `topics` are those that it was found for. */
  givenTopics?: string[];
}

export type Condition = Omit<SourceStatus, 'name' | 'history'>;

export function running(note: string | null = null): Condition {
  return { state: 'running', reason: note, resumesAt: null };
}

export function paused(reason: string, until?: number): Condition {
  return { state: 'paused', reason, resumesAt: until === undefined ? null : new Date(until).toISOString() };
}

export function throttled(reason: string, until: number): Condition {
  return { ...paused(reason, until), state: 'throttled' };
}

/** The longest a source goes without looking at the topics. */
export const TOPICS_MS = 2000;

export const NO_TOPICS = 'There is no topic to look for. Add one with PUT /v1/topics/{name}';

/** The first few of a list that may be long, for a status line. */
export function someOf(names: string[]): string {
  const shown = names.slice(0, 5).join(', ');
  return names.length > 5 ? `${shown} and ${names.length - 5} more` : shown;
}

export function joinNotes(...notes: (string | null | undefined | false)[]): string | null {
  return [...new Set(notes.filter(Boolean))].join('. ') || null;
}
