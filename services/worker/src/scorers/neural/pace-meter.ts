const MEMORY_MS = 3000;
// The first guess counts as this many calls, so that one slow call (loading a language table, say) does not
// make the model seem slow.
const FIRST_GUESS_CALLS = 50;

/** How many calls a second get done, going by the last few seconds of work. Idle time does not count. */
export class PaceMeter {
  private calls = FIRST_GUESS_CALLS;
  private ms: number;

  constructor(firstGuessMs: number) {
    this.ms = firstGuessMs * FIRST_GUESS_CALLS;
  }

  async time<T>(call: () => Promise<T>): Promise<T> {
    const began = performance.now();
    const result = await call();
    const tookMs = performance.now() - began;
    const kept = Math.exp(-tookMs / MEMORY_MS);
    this.calls = this.calls * kept + 1;
    this.ms = this.ms * kept + tookMs;
    return result;
  }

  perSecond(): number {
    return (1000 * this.calls) / this.ms;
  }
}
