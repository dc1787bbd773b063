import type { Confidence } from '@undertone/core';
import { scoreText } from '../score.js';

// Chosen on the validation sets.
const NEURAL_POWER = 0.9;
const FAST_POWER = 0.2;

/** The two models make different mistakes, so the fast one gets a small vote in the languages that it knows. */
export function blendWithFast(neural: Confidence, text: string, language: string | null): Confidence {
  const fast = scoreText(text, language).confidence;
  if (fast === null) return neural;
  // A confidence that was rounded down to zero must not be a veto.
  const odds = (label: keyof Confidence): number =>
    neural[label] ** NEURAL_POWER * Math.max(fast[label], 1e-4) ** FAST_POWER;
  const total = odds('positive') + odds('neutral') + odds('negative');
  return {
    positive: odds('positive') / total,
    neutral: odds('neutral') / total,
    negative: odds('negative') / total,
  };
}
