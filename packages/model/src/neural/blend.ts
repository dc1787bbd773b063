import type { Confidence } from '@undertone/core';
import { TRAINED_LANGUAGES } from '../features.js';
import { scoreText } from '../score.js';

// Chosen on the validation sets.
const NEURAL_POWER = 0.9;
const FAST_POWER = 0.2;

/** The two models make different mistakes, so the fast one gets a small vote where it is trained. */
export function blendWithFast(neural: Confidence, text: string, language: string | null): Confidence {
  const fast = TRAINED_LANGUAGES.includes(language ?? '') ? scoreText(text, language).confidence : null;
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
