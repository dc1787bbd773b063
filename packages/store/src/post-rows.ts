import type { Aspect, Post, ScorerName, Sentiment } from '@undertone/core';

export const POST_ROW_COLUMNS = `
  ref, source, id, text, author, url, created_at, language, topics, sentiment, score, positive, neutral, negative,
  aspects, reason, scorer, model, scored_at, partition, "offset", sequence_number, enqueued_at`;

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
}

export function toPost(row: PostRow): Post {
  const { positive, neutral, negative } = row;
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
    confidence: row.score === null ? null : { positive, neutral, negative },
    aspects: row.aspects ?? [],
    reason: row.reason,
    scorer: row.scorer,
    model: row.model,
    scoredAt: row.scored_at.toISOString(),
    event: {
      partition: row.partition,
      offset: row.offset,
      sequenceNumber: row.sequence_number,
      enqueuedAt: row.enqueued_at.toISOString(),
    },
  };
}
