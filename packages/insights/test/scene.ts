import { readSettings, type Sentiment } from '@undertone/core';
import { type Arrival, saveTopic, type ServiceContext } from '@undertone/store';
import { addScored, createTestDatabase, type TestDatabase, testLog } from '@undertone/testing';
import { afterAll, beforeAll, beforeEach } from 'vitest';

export const MINUTE = 60_000;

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
    context: (webhook?: string): ServiceContext => ({
      db: database.db,
      log: testLog,
      settings: readSettings({ ALERT_WEBHOOK_URL: webhook }),
    }),
    /** Adds posts of that minute, each with a text of its own unless one is given. */
    async add(minute: number, counts: Partial<Record<Sentiment, number>>, fields: Partial<Arrival> = {}) {
      const createdAt = scene.at(minute).toISOString();
      const posts = Object.entries(counts).flatMap(([sentiment, count]) =>
        Array.from({ length: count }, () => ({
          text: `${sentiment === 'negative' && minute > -15 ? 'Azure login outage' : 'Azure pricing'}, ${serial++}`,
          ...{ sentiment: sentiment as Sentiment, createdAt, enqueuedAt: createdAt, topics: ['Azure'] },
          ...fields,
        })),
      );
      await addScored(database.db, posts);
    },
    calmDay: () => scene.add(-300, { negative: 15, positive: 45, neutral: 40 }),
    spike: (fields: Partial<Arrival> = {}) => scene.add(-2, { negative: 30, positive: 10 }, fields),
  };

  beforeAll(async () => {
    database = await createTestDatabase();
  });
  afterAll(() => database.drop());
  beforeEach(async () => {
    scene.start = Date.now();
    await database.db.query(
      'delete from alerts; delete from posts; delete from inbox; delete from rollups; delete from purges',
    );
    await saveTopic(database.db, { name: 'Azure', terms: ['Azure'], exclude: [], languages: [] });
  });
  return scene;
}
