import { type Post, type PostKey, scoreOf } from '@undertone/core';
import { type Database, transaction } from './database.js';
import { lock, POSTS_LOCK } from './locks.js';
import { findPost } from './post-lists.js';
import { CORRECTED_CONFIDENCE, type CorrectedSentiment } from './post-rows.js';
import { updatePosts } from './rollups.js';

/** A field that is left out stays as it is, and null takes its correction back. */
export interface Correction {
  sentiment?: CorrectedSentiment | null;
  /** The post's whole list of topics. */
  topics?: string[] | null;
}

const UNCORRECTED = {
  sentiment: 'coalesce(p.uncorrected_sentiment, p.sentiment)',
  score: 'case when p.uncorrected_sentiment is null then p.score else p.uncorrected_score end',
  topics: 'coalesce(p.uncorrected_topics, p.topics)',
};

/** Returns the post as it then stands, or undefined if there is no such post. */
export async function correctPost(
  db: Database,
  key: PostKey,
  { sentiment, topics }: Correction,
): Promise<Post | undefined> {
  const columns: (keyof typeof UNCORRECTED)[] = [];
  if (sentiment !== undefined) columns.push('sentiment', 'score');
  if (topics !== undefined) columns.push('topics');
  const set = columns.map(
    (name) => `${name} = coalesce(c.${name}, ${UNCORRECTED[name]}),
      uncorrected_${name} = case when c.${name} is not null then ${UNCORRECTED[name]} end`,
  );
  const score = sentiment && scoreOf(CORRECTED_CONFIDENCE[sentiment]);

  return transaction(db, async (tx) => {
    await lock(tx, POSTS_LOCK);
    if (columns.length > 0) {
      await updatePosts(tx, {
        chosen:
          'select $1::text as source, $2::text as id, $3::text as sentiment, $4::real as score, $5::text[] as topics',
        set: set.join(', '),
        values: [key.source, key.id, sentiment, score, topics && [...new Set(topics)].sort()],
      });
    }
    return findPost(tx, key);
  });
}
