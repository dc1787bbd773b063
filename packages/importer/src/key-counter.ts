const MOST_SLOTS = 2 ** 19;

/**
 * Counts how often each key has come, in at most 6 MB however long the file: it keeps a 53-bit hash of each,
 * and starts afresh after about 400,000 different ones.
 */
export class KeyCounter {
  private hashes = new Float64Array(128);
  private counts = new Uint32Array(128);
  private size = 0;

  /** Returns 1 the first time, 2 the second, and so on. */
  add(key: string): number {
    if (this.size > this.counts.length * 0.75) this.makeRoom();
    return this.addHash(hashOf(key), 1);
  }

  private addHash(hash: number, count: number): number {
    const { hashes, counts } = this;
    let slot = hash % counts.length;
    while (counts[slot] !== 0 && hashes[slot] !== hash) slot = (slot + 1) % counts.length;
    if (counts[slot] === 0) this.size++;
    hashes[slot] = hash;
    return (counts[slot]! += count);
  }

  private makeRoom(): void {
    const { hashes, counts } = this;
    this.size = 0;
    if (counts.length === MOST_SLOTS) return void counts.fill(0);
    this.hashes = new Float64Array(counts.length * 16);
    this.counts = new Uint32Array(counts.length * 16);
    counts.forEach((count, slot) => count > 0 && this.addHash(hashes[slot]!, count));
  }
}

/** Two multiplicative hashes side by side. SHA-256 would add a tenth to the cost of a row. */
function hashOf(key: string): number {
  let low = 0x811c9dc5;
  let high = 0x2545f491;
  for (let at = 0; at < key.length; at++) {
    const code = key.charCodeAt(at);
    low = Math.imul(low ^ code, 0x9e3779b1);
    low ^= low >>> 15;
    high = Math.imul(high ^ code, 0x85ebca6b);
    high ^= high >>> 13;
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}
