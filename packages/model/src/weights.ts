import type { Confidence } from '@undertone/core';

/**
 * Features are hashed into `2 ** SLOT_BITS` slots of two 16-bit weights. The first is polarity (positive
 * against negative) and the second opinion (either of them against neutral).
 */
export const SLOT_BITS = 19;
export const WEIGHT_UNIT = 1 / 4096;

export function probabilities(polarity: number, opinion: number): Confidence {
  const highest = Math.max(0, opinion + Math.abs(polarity));
  const positive = Math.exp(opinion + polarity - highest);
  const negative = Math.exp(opinion - polarity - highest);
  const neutral = Math.exp(-highest);
  const total = positive + neutral + negative;
  return { positive: positive / total, neutral: neutral / total, negative: negative / total };
}
