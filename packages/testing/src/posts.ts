import { randomUUID } from 'node:crypto';
import { type Confidence, nextVersion, type Sentiment, type Verdict } from '@undertone/core';
import {
  addToInbox,
  type Arrival,
  type Database,
  lockedTransaction,
  POSTS_LOCK,
  saveResults,
  type WaitingPost,
} from '@undertone/store';

const CONFIDENCES: Record<Sentiment, Confidence | null> = {
  positive: { positive: 0.9, neutral: 0.1, negative: 0 },
  neutral: { positive: 0.1, neutral: 0.8, negative: 0.1 },
  negative: { positive: 0, neutral: 0.2, negative: 0.8 },
  mixed: { positive: 0.4, neutral: 0, negative: 0.6 },
  unscored: null,
};

export function arrival(fields: Partial<Arrival> = {}): Arrival {
  const now = new Date().toISOString();
  return {
    ...{ type: 'post', source: 'http', id: randomUUID(), version: nextVersion(), text: 'A post' },
    ...{ author: null, url: null, createdAt: now, language: 'en', topics: [] },
    ...{ partition: '0', offset: '0', sequenceNumber: 0, enqueuedAt: now },
    ...fields,
  };
}

export function verdict(sentiment: Sentiment, fields: Partial<Verdict> = {}): Verdict {
  const confidence = CONFIDENCES[sentiment];
  const reason = confidence ? null : "Couldn't detect language";
  return {
    language: 'en',
    sentiment,
    confidence,
    aspects: [],
    reason,
    scorer: 'builtin',
    model: 'test',
    ...fields,
  };
}

/** Puts posts in the inbox, as the consumer would. */
export function addWaiting(db: Database, posts: Partial<Arrival>[]): Promise<void> {
  return lockedTransaction(db, { name: POSTS_LOCK, shared: true }, (tx) =>
    addToInbox(tx, posts.map(arrival)),
  );
}

/** Stores posts with the given verdicts (neutral by default), through the same code as the pipeline. */
export async function addScored(
  db: Database,
  posts: Partial<Arrival & Verdict & { provisional: boolean }>[],
): Promise<void> {
  const complete = posts.map((post) => ({ ...post, ...arrival(post) }));
  await addWaiting(db, complete);
  const byKey = new Map(complete.map((post) => [`${post.source} ${post.id}`, post]));
  const { rows } = await db.query<WaitingPost & { key: string }>(
    `select ref, text, extra_text as "extraText", language, bulk, source || ' ' || id as key from inbox`,
  );
  const results = rows.flatMap((post) => {
    const given = byKey.get(post.key);
    return given
      ? {
          post,
          verdict: verdict(given.sentiment ?? 'neutral', given),
          provisional: given.provisional ? ('none' as const) : undefined,
        }
      : [];
  });
  await saveResults(db, results);
}
