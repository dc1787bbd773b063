import { scoreText } from '@undertone/model';
import type { Scorer } from '../scorer.js';

export const fastScorer: Scorer = {
  name: 'builtin',
  get model() {
    return scoreText('A text', 'en').model ?? undefined;
  },
  // One job is scored while Postgres writes the other.
  capacity: () => ({ jobSize: 1000, concurrency: 2 }),
  score: ({ text, language }) => Promise.resolve({ kind: 'verdict', verdict: scoreText(text, language) }),
};
