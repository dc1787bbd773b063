export const SENTIMENTS = ['positive', 'neutral', 'negative', 'mixed', 'unscored'] as const;
export type Sentiment = (typeof SENTIMENTS)[number];
export type ScorerName = 'azure' | 'builtin';

export interface PostKey {
  source: string;
  id: string;
}

export interface Confidence {
  positive: number;
  neutral: number;
  negative: number;
}

export interface Aspect {
  target: string;
  sentiment: 'positive' | 'mixed' | 'negative';
  assessments: string[];
}

/** Where in the hub a post's event lay. `enqueuedAt` is also the moment the post counts as accepted. */
export interface EventPosition {
  partition: string;
  offset: string;
  sequenceNumber: number;
  enqueuedAt: string;
}

/** What a scorer makes of one text. `confidence` is null, and `reason` set, exactly when it is unscored. */
export interface Verdict {
  language: string | null;
  sentiment: Sentiment;
  confidence: Confidence | null;
  aspects: Aspect[];
  reason: string | null;
  scorer: ScorerName;
  model: string | null;
}

/** A post as the API serves it. */
export interface Post extends PostKey, Verdict {
  text: string;
  author: string | null;
  url: string | null;
  createdAt: string;
  topics: string[];
  score: number | null;
  scoredAt: string;
  event: EventPosition;
  rating: number | null;
  likes: number | null;
  corrected: boolean;
  provisional: boolean;
}

export const POST_SORTS = ['newest', 'negative', 'positive', 'likes'] as const;
export type PostSort = (typeof POST_SORTS)[number];

/** Scores have four decimals, so that sums of them can be kept exactly, as whole numbers. */
export const SCORE_SCALE = 10_000;

export function scoreOf({ positive, neutral }: Confidence): number {
  return Math.round(Math.min(1, positive + neutral / 2) * SCORE_SCALE) / SCORE_SCALE;
}

export function unscored(scorer: ScorerName, language: string | null, reason: string): Verdict {
  return { language, sentiment: 'unscored', confidence: null, aspects: [], reason, scorer, model: null };
}
