import { probabilities, SLOT_BITS, WEIGHT_UNIT } from '../src/weights.js';
import { LABELS } from './data.js';
import type { Sample } from './samples.js';

const SEED = 2026;
const RUNS = 4;
const EPOCHS = 6;
const AVERAGED_EPOCHS = 4;
const LEARNING_RATE = 0.1;
/** Keeps the first steps of a rare feature small. */
const STARTING_SQUARES = 0.17;
const SLOTS = 2 ** SLOT_BITS;

/**
 * Logistic regression by AdaGrad, in the layout of src/weights.ts. It is the mean of the last epochs of several
 * runs, because the order of the samples alone moves a small language's results by a point.
 */
export function fit(samples: Sample[]): Int16Array {
  const scales = naiveBayesScales(samples);
  const random = seededRandom(SEED);
  const mean = new Float64Array(SLOTS * 2);

  for (let run = 0; run < RUNS; run++) {
    const weights = new Float64Array(SLOTS * 2);
    const squares = new Float64Array(SLOTS).fill(STARTING_SQUARES);
    for (let epoch = 0; epoch < EPOCHS; epoch++) {
      for (const sample of shuffled(samples, random)) learn(sample, scales, weights, squares);
      if (epoch < EPOCHS - AVERAGED_EPOCHS) continue;
      weights.forEach((weight, at) => (mean[at]! += weight / AVERAGED_EPOCHS / RUNS));
    }
  }
  return Int16Array.from(mean, (weight, at) => quantize(weight * scales[at >> 1]!));
}

function learn(sample: Sample, scales: Float64Array, weights: Float64Array, squares: Float64Array): void {
  const { slots, values, label, weight } = sample;
  let [polarity, opinion] = [0, 0];
  for (let at = 0; at < slots.length; at++) {
    const slot = slots[at]!;
    const value = values[at]! * scales[slot]!;
    polarity += weights[slot * 2]! * value;
    opinion += weights[slot * 2 + 1]! * value;
  }

  const { positive, negative } = probabilities(polarity, opinion);
  const positiveError = (positive - Number(label === 'positive')) * weight;
  const negativeError = (negative - Number(label === 'negative')) * weight;
  const polarityError = positiveError - negativeError;
  const opinionError = positiveError + negativeError;
  const squaredError = polarityError * polarityError + opinionError * opinionError;
  for (let at = 0; at < slots.length; at++) {
    const slot = slots[at]!;
    const value = values[at]! * scales[slot]!;
    squares[slot]! += squaredError * value * value;
    const step = (LEARNING_RATE * value) / Math.sqrt(squares[slot]!);
    weights[slot * 2]! -= step * polarityError;
    weights[slot * 2 + 1]! -= step * opinionError;
  }
}

/** A feature learns faster the more unevenly it is spread over the labels. */
function naiveBayesScales(samples: Sample[]): Float64Array {
  const frequencies = LABELS.map((label) => {
    const counts = new Float64Array(SLOTS).fill(3);
    let total = 0;
    for (const { slots, weight } of samples.filter((sample) => sample.label === label)) {
      for (const slot of slots) counts[slot]! += weight;
      total += weight * slots.length;
    }
    return counts.map((count) => count / total);
  });
  return new Float64Array(SLOTS).map((_, slot) => {
    const byLabel = frequencies.map((frequency) => frequency[slot]!);
    return 0.4 + 0.7 * Math.log(Math.max(...byLabel) / Math.min(...byLabel));
  });
}

function quantize(weight: number): number {
  const units = Math.round(weight / WEIGHT_UNIT);
  if (!(Math.abs(units) < 2 ** 15)) throw new Error(`The weight ${weight} does not fit 16 bits`);
  return units;
}

function shuffled<T>(items: T[], random: () => number): T[] {
  return items
    .map((item) => ({ item, key: random() }))
    .sort((a, b) => a.key - b.key)
    .map(({ item }) => item);
}

/** Xorshift, in whole numbers, so the same on every machine. */
function seededRandom(seed: number): () => number {
  let state = seed;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return state >>> 0;
  };
}
