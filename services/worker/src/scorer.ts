import type { ScorerName } from '@undertone/core';
import type { WaitingPost } from '@undertone/store';

export interface Scorer {
  name: ScorerName;
  /** The most posts a job should hold, and how many jobs one replica runs at once. */
  jobSize: number;
  concurrency: number;
  /** Saves what results it can. A post that it leaves in the inbox comes again in a later job. */
  score(posts: WaitingPost[]): Promise<void>;
  /** Why it cannot work just now, beyond what its jobs report. */
  problem?(): string | null;
  /** Ends its jobs as soon as that loses nothing. */
  stop?(): Promise<void>;
}
