import { describeError, unscored } from '@undertone/core';
import { scoreText } from '@undertone/model';
import { type Result, saveResults, type ServiceContext, type WaitingPost } from '@undertone/store';
import type { Scorer } from './scorer.js';

export function builtinScorer({ db }: ServiceContext): Scorer {
  return {
    name: 'builtin',
    jobSize: 1000,
    // One job is scored while Postgres writes the other.
    concurrency: 2,
    async score(posts) {
      await saveResults(db, posts.map(scorePost));
    },
  };
}

function scorePost(post: WaitingPost): Result {
  try {
    return { post, verdict: scoreText(post.text, post.language) };
  } catch (error) {
    const reason = `The built-in model failed: ${describeError(error)}`;
    return { post, verdict: unscored('builtin', post.language, reason), failed: true };
  }
}
