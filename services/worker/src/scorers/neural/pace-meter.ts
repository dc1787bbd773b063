const MEMORY_MS = 3000;

/** How many calls a second get done, going by the last few seconds of work. Idle time does not count. */
export class PaceMeter {
  private calls = 0;
  private ms = 0;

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
