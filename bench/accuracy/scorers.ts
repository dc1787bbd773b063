import { createRequire } from 'node:module';
import type { Confidence } from '@undertone/core';
import { type Classifier, isUnsure, scoreText } from '@undertone/model';
import Sentiment from 'sentiment';
import { LABELS } from '../../packages/model/train/data.js';
import type { LabelledPost } from './labelled-file.js';
import type { Guess } from './metrics.js';

export type Scorer = (post: LabelledPost) => Guess | Promise<Guess>;

const { SentimentIntensityAnalyzer: vader } = createRequire(import.meta.url)('vader-sentiment') as {
  SentimentIntensityAnalyzer: { polarity_scores(text: string): { compound: number } };
};
const afinn = new Sentiment();

/** The threshold that VADER's authors recommend. */
const VADER_NEUTRAL = 0.05;

export const LOCAL_SCORERS: Record<string, Scorer> = {
  fast: ({ text, language }) => guessByConfidence(scoreText(text, language).confidence),
  'fast, detecting': ({ text }) => guessByConfidence(scoreText(text, null).confidence),
  'vader-sentiment': ({ text }) => guessBySign(vader.polarity_scores(text).compound, VADER_NEUTRAL),
  sentiment: ({ text }) => guessBySign(afinn.analyze(text).score, 1),
};

export function neuralScorer(classifier: Classifier): Scorer {
  return async ({ text, language }) => {
    const verdict = await classifier.score(text, language);
    const guess = guessByConfidence(verdict.confidence);
    return guess && { ...guess, unsure: isUnsure(verdict) };
  };
}

export async function guessAll(scorer: Scorer, posts: LabelledPost[]): Promise<Guess[]> {
  const guesses: Guess[] = [];
  for (const post of posts) guesses.push(await scorer(post));
  return guesses;
}

/** The likeliest of the three labels, which also settles Azure's `mixed`. */
export function guessByConfidence(confidence: Confidence | null): Guess {
  if (confidence === null) return null;
  const label = LABELS.reduce(
    (best, other) => (confidence[other] > confidence[best] ? other : best),
    'neutral',
  );
  return { label, confidence: confidence[label] };
}

function guessBySign(score: number, threshold: number): Guess {
  return { label: score >= threshold ? 'positive' : score <= -threshold ? 'negative' : 'neutral' };
}
