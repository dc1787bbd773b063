import { LABELS, type Label } from '../../packages/model/train/data.js';

/** Null where a scorer gave no answer, which counts as a wrong one. */
export type Guess = { label: Label; confidence?: number; unsure?: boolean } | null;

export interface Metrics {
  macroRecall: number;
  macroF1: number;
  accuracy: number;
  /** Null for a scorer that states no confidence. */
  calibrationError: number | null;
  /** The share of posts called negative, less the true share. */
  negativeShareError: number;
  unscored: number;
}

interface Outcome {
  truth: Label;
  guess: Guess;
}

const BINS = 10;

/** The macro figures average over the labels that occur in `truths`. */
export function measure(truths: Label[], guesses: Guess[]): Metrics {
  const outcomes = truths.map((truth, index) => ({ truth, guess: guesses[index] ?? null }));
  const byLabel = LABELS.filter((label) => truths.includes(label)).map((label) => ({
    actual: truths.filter((truth) => truth === label).length,
    guessed: guesses.filter((guess) => guess?.label === label).length,
    right: outcomes.filter((outcome) => outcome.truth === label && isRight(outcome)).length,
  }));
  return {
    macroRecall: mean(byLabel.map(({ right, actual }) => right / actual)),
    macroF1: mean(byLabel.map(({ right, actual, guessed }) => (2 * right) / (actual + guessed))),
    accuracy: outcomes.filter(isRight).length / outcomes.length,
    calibrationError: calibrationError(outcomes),
    negativeShareError: mean(
      outcomes.map(({ truth, guess }) => Number(guess?.label === 'negative') - Number(truth === 'negative')),
    ),
    unscored: guesses.filter((guess) => guess === null).length,
  };
}

/** The gap between stated confidence and the share of right answers, averaged over bins of confidence. */
function calibrationError(outcomes: Outcome[]): number | null {
  const gaps = new Map<number, number>();
  let count = 0;
  for (const outcome of outcomes) {
    const confidence = outcome.guess?.confidence;
    if (confidence === undefined) continue;
    const bin = Math.min(BINS - 1, Math.floor(confidence * BINS));
    gaps.set(bin, (gaps.get(bin) ?? 0) + confidence - Number(isRight(outcome)));
    count++;
  }
  return count === 0 ? null : [...gaps.values()].reduce((sum, gap) => sum + Math.abs(gap), 0) / count;
}

function isRight({ truth, guess }: Outcome): boolean {
  return guess?.label === truth;
}

function mean(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}
