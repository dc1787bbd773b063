// The parts of the API's replies that the page reads.
import type { Post, ScorerName, Sentiment } from '@undertone/core';

export type { Post, Sentiment, Topic } from '@undertone/core';
export type { Alert } from '@undertone/insights';

export interface Items<T> {
  items: T[];
}

export interface Page extends Items<Post> {
  next: string | null;
}

export type Counts = Record<Sentiment | 'total', number>;

export interface Summary extends Counts {
  meanScore: number | null;
}

export interface Bucket extends Counts {
  start: string;
}

export interface Source {
  source: string;
  total: number;
  from: string;
  to: string;
}

export type Side = 'negative' | 'positive';

export interface Terms extends Items<Record<Side, number> & { term: string; sentiment: Side }> {
  sample: Record<Side, number> & { complete: boolean };
}

export interface Aspect extends Record<Side, number> {
  target: string;
  assessments: string[];
}

interface Activity {
  state: 'running' | 'throttled' | 'paused';
  reason: string | null;
}

export interface Status {
  pending: number;
  failures: number;
  workers: number;
  consumers: number;
  sources: (Activity & { name: string })[];
  hub: Activity & { lag: number };
  inbox: { waiting: number; oldestWaitingAt: string | null };
  scoring: Activity & {
    scorer: ScorerName;
    resumesAt: string | null;
    recordsThisMonth: number;
    monthlyRecords: number | null;
  };
  problems: string[];
}

export interface ImportReport {
  rows: number;
  accepted: number;
  skipped: Record<'retweets' | 'empty' | 'invalid', number>;
  problems: { row: number; message: string }[];
  warnings: string[];
  sources: string[];
  from: string | null;
  to: string | null;
}
