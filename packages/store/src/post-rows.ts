import type { Aspect, Confidence, Post, ScorerName, Sentiment } from '@undertone/core';

export const POST_ROW_COLUMNS = `
  ref, source, id, text, author, url, created_at, language, topics, sentiment, score, positive, neutral, negative,
  aspects, reason, scorer, model, scored_at, partition, "offset", sequence_number, enqueued_at,
  rating, likes, provisional, uncorrected_sentiment is not null as sentiment_corrected,
  uncorrected_topics is not null as topics_corrected`;

/** SQL on `posts`: the post came from neither an import nor a source's history. A guess for legacy rows. */
export const IS_LIVE = `coalesce(live, source not like 'import-%')`;

/** SQL on `posts`: the post has no time of its own. For legacy rows, a guess. */
export const IS_UNDATED = `coalesce(undated, (source, created_at) in (select source, created_at from legacy_import_times))`;

export type CorrectedSentiment = Exclude<Sentiment, 'unscored'>;

/** A person's correction counts as certain. */
export const CORRECTED_CONFIDENCE: Record<CorrectedSentiment, Confidence> = {
  positive: { positive: 1, neutral: 0, negative: 0 },
  neutral: { positive: 0, neutral: 1, negative: 0 },
  negative: { positive: 0, neutral: 0, negative: 1 },
  mixed: { positive: 0.5, neutral: 0, negative: 0.5 },
};

export interface PostRow {
  ref: number;
  source: string;
  id: string;
  text: string;
  author: string | null;
  url: string | null;
  created_at: Date;
  language: string | null;
  topics: string[];
  sentiment: Sentiment;
  score: number | null;
  positive: number;
  neutral: number;
  negative: number;
  aspects: Aspect[] | null;
  reason: string | null;
  scorer: ScorerName;
  model: string | null;
  scored_at: Date;
  partition: string;
  offset: string;
  sequence_number: number;
  enqueued_at: Date;
  rating: number | null;
  likes: number | null;
  provisional: boolean;
  sentiment_corrected: boolean;
  topics_corrected: boolean;
}

export function toPost(row: PostRow): Post {
  return {
    source: row.source,
    id: row.id,
    text: row.text,
    author: row.author,
    url: row.url,
    createdAt: row.created_at.toISOString(),
    language: row.language,
    topics: row.topics,
    sentiment: row.sentiment,
    score: row.score,
    confidence: confidenceOf(row),
    aspects: row.aspects ?? [],
    // A scored post has a reason only if re-scoring it failed, and that is shown in the list of failures.
    reason: row.sentiment === 'unscored' ? row.reason : null,
    scorer: row.scorer,
    model: row.model,
    scoredAt: row.scored_at.toISOString(),
    event: {
      partition: row.partition,
      offset: row.offset,
      sequenceNumber: row.sequence_number,
      enqueuedAt: row.enqueued_at.toISOString(),
    },
    rating: row.rating,
    likes: row.likes,
    corrected: row.sentiment_corrected || row.topics_corrected,
    provisional: row.provisional && !row.sentiment_corrected,
  };
}

function confidenceOf({
  sentiment,
  sentiment_corrected,
  positive,
  neutral,
  negative,
}: PostRow): Confidence | null {
  if (sentiment === 'unscored') return null;
  return sentiment_corrected ? CORRECTED_CONFIDENCE[sentiment] : { positive, neutral, negative };
}
