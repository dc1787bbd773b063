import type { Terms } from '@undertone/contract';
import { type Database, type PostFilters, samplePosts, summarize } from '@undertone/store';
import { answerInTurn, topicsOf } from '../ranking/question.js';
import { inRankingThread } from '../ranking/thread.js';
import type { Side } from '../text/corpus.js';
import type { drivingTerms, Term } from './driving-terms.js';

const SAMPLE = 5000;

/** The driving terms of a sample of the matching posts. `limit` is per side. */
export function findTerms(db: Database, filters: PostFilters, limit: number): Promise<Terms> {
  return answerInTurn(db, ['terms', filters, limit], filters, async () => {
    const counts = await summarize(db, filters);
    const textsOf = async (sentiment: Side): Promise<string[]> => {
      const posts = await samplePosts(
        db,
        { ...filters, sentiment },
        { size: SAMPLE, total: counts[sentiment] },
      );
      return posts.map(({ text }) => text);
    };
    const [negative, positive] = await Promise.all([textsOf('negative'), textsOf('positive')]);
    const ignore = (await topicsOf(db, filters)).flatMap(({ terms }) => terms);
    return {
      items: await rankTerms({ negative, positive }, { ignore, limit }),
      sample: {
        negative: negative.length,
        positive: positive.length,
        complete: negative.length >= counts.negative && positive.length >= counts.positive,
      },
    };
  });
}

/** `drivingTerms`, off the main thread. */
export function rankTerms(...input: Parameters<typeof drivingTerms>): Promise<Term[]> {
  return inRankingThread('drivingTerms', ...input);
}
