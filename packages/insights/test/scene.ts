import { readSettings, type Sentiment, type Verdict } from '@undertone/core';
import { type Arrival, saveTopic, type ServiceContext } from '@undertone/store';
import { addScored, createTestDatabase, type TestDatabase, testLog } from '@undertone/testing';
import { afterAll, beforeAll, beforeEach } from 'vitest';

export const MINUTE = 60_000;
/** In minutes, as the scene counts time. */
export const DAY = 1440;

type Fields = Partial<Arrival & Verdict>;

/** A database with the topic Azure and no posts before each test, and ways to fill it. */
export function useScene() {
  let database: TestDatabase;
  let serial = 0;
  const scene = {
    start: 0,
    get db() {
      return database.db;
    },
    at: (minute: number) => new Date(scene.start + minute * MINUTE),
    context: (webhook?: string, more: Record<string, string> = {}): ServiceContext => ({
      db: database.db,
      log: testLog,
      settings: readSettings({ ALERT_WEBHOOK_URL: webhook, ...more }),
    }),
    /** Adds posts of that minute, each with a text of its own unless one is given. */
    async add(minute: number, counts: Partial<Record<Sentiment, number>>, fields: Fields = {}) {
      await addScored(database.db, scene.postsAt(minute, counts, fields));
    },
    postsAt(minute: number, counts: Partial<Record<Sentiment, number>>, fields: Fields = {}) {
      const createdAt = scene.at(minute).toISOString();
      return Object.entries(counts).flatMap(([sentiment, count]) =>
        Array.from({ length: count }, () => ({
          text: `${sentiment === 'negative' && minute > -15 ? 'Azure login outage' : 'Azure pricing'}, ${serial++}`,
          ...{ sentiment: sentiment as Sentiment, createdAt, enqueuedAt: createdAt, topics: ['Azure'] },
          ...fields,
        })),
      );
    },
    /** Adds posts evenly from one minute up to another, with complaints as evenly among them. */
    async spread(from: number, to: number, count: number, share: number, fields: Fields = {}) {
      const posts = Array.from({ length: count }, (_, n) => {
        const sentiment = Math.floor((n + 1) * share) > Math.floor(n * share) ? 'negative' : 'positive';
        return scene.postsAt(from + ((to - from) * n) / count, { [sentiment]: 1 }, fields);
      });
      await addScored(database.db, posts.flat());
    },
    calmDay: () => scene.add(-300, { negative: 15, positive: 45, neutral: 40 }),
    spike: (fields: Fields = {}) => scene.add(-2, { negative: 30, positive: 10 }, fields),
  };

  beforeAll(async () => {
    database = await createTestDatabase();
  });
  afterAll(() => database.drop());
  beforeEach(async () => {
    scene.start = Date.now();
    await database.db.query(
      `delete from alerts; delete from alert_deliveries; delete from webhook_cursors; delete from topics;
       delete from source_cursors;
       delete from posts; delete from inbox; delete from rollups; delete from purges; delete from retag_pass`,
    );
    await saveTopic(database.db, { name: 'Azure', terms: ['Azure'], exclude: [], languages: [] });
  });
  return scene;
}
