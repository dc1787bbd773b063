import type { Backlog } from '@undertone/queue';

/** The longest that a post should wait for the local model. */
export const HORIZON_SECONDS = 20;
// For this long after a large backlog, new posts still count as part of it.
const LINGER_SECONDS = 3;

type Counts = Record<keyof Backlog, number>;

/**
 * Decides which waiting posts the local model cannot score in time. Posts that were diverted to the fast
 * model count as waiting until the local model could have scored them. Otherwise a backlog would seem over as
 * soon as it shrank, and its last posts would wait after all.
 */
export class BacklogDetector {
  private readonly diverted: Counts = { live: 0, imported: 0 };
  private checkedAt = 0;

  /** `postsPerSecond` is the speed of all workers together. Returns undefined if the model can keep up. */
  check(waiting: Counts, postsPerSecond: number, now = performance.now()): Backlog | undefined {
    const scored = (postsPerSecond * (now - this.checkedAt)) / 1000;
    this.checkedAt = now;
    const most = postsPerSecond * (HORIZON_SECONDS + LINGER_SECONDS);
    for (const kind of ['live', 'imported'] as const) {
      this.diverted[kind] = Math.max(0, Math.min(this.diverted[kind], most) - scored);
    }

    const reach = Math.max(1, postsPerSecond * HORIZON_SECONDS);
    const liveAhead = waiting.live + this.diverted.live;
    const live = waiting.live > 0 && liveAhead > reach;
    // Live posts go first, so an import waits for them too.
    const imported = waiting.imported > 0 && liveAhead + waiting.imported + this.diverted.imported > reach;
    return live || imported ? { live, imported } : undefined;
  }

  /** Notes that the first `queued` of the waiting posts were put in jobs. */
  noteQueued(backlog: Backlog, waiting: Counts, queued: number): void {
    const live = Math.min(waiting.live, queued);
    if (backlog.live) this.diverted.live += live;
    if (backlog.imported) this.diverted.imported += queued - live;
  }
}
