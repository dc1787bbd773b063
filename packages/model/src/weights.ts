import type { Confidence } from '@undertone/core';
import type { Sink } from './features.js';
import { slotOf } from './hash.js';

/**
 * Features are hashed into `2 ** SLOT_BITS` slots of two 16-bit weights. The first is polarity (positive
 * against negative) and the second opinion (either of them against neutral).
 */
export const SLOT_BITS = 19;
export const WEIGHT_UNIT = 1 / 4096;

export class WeightedSum implements Sink {
  // A typed array, because a field would allocate a number at each of a post's hundreds of features.
  private readonly sums = new Float64Array(2);

  constructor(private readonly weights: Int16Array) {}

  add(hash: number, value: number): void {
    const at = slotOf(hash, SLOT_BITS) * 2;
    this.sums[0]! += this.weights[at]! * value;
    this.sums[1]! += this.weights[at + 1]! * value;
  }

  confidence(): Confidence {
    return probabilities(this.sums[0]! * WEIGHT_UNIT, this.sums[1]! * WEIGHT_UNIT);
  }
}

export function probabilities(polarity: number, opinion: number): Confidence {
  const highest = Math.max(0, opinion + Math.abs(polarity));
  const positive = Math.exp(opinion + polarity - highest);
  const negative = Math.exp(opinion - polarity - highest);
  const neutral = Math.exp(-highest);
  const total = positive + neutral + negative;
  return { positive: positive / total, neutral: neutral / total, negative: negative / total };
}
