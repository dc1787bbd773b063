import {
  type HubEvent,
  type PostEvent,
  readSettings,
  type Settings,
  type SourceName,
  type Topic,
} from '@undertone/core';
import { HubError } from '@undertone/hub';
import { listSourceStatuses, saveTopic, switchSources } from '@undertone/store';
import {
  createTestDatabase,
  NO_OUTSIDE_SERVICES,
  type TestDatabase,
  testLog,
  until,
} from '@undertone/testing';
import { afterAll, beforeAll, beforeEach, onTestFinished } from 'vitest';
import { runSources } from '../src/run-sources.js';
import type { Source } from '../src/source.js';

/**
 * Runs one source on real Postgres, with short timings, and notes what it hands to the hub.
 * producer.test.ts takes the same sources through the real hub and the consumer.
 */
export function sourceHarness(name: SourceName, open: (settings: Settings) => Source) {
  let database: TestDatabase;
  const harness = {
    events: [] as HubEvent[],
    hubIsDown: false,
    get db() {
      return database.db;
    },
    posts: () => harness.events.filter((event): event is PostEvent => event.type === 'post'),
    texts: () => [...new Set(harness.posts().map((post) => post.text))],
    deletions: () => harness.events.filter((event) => event.type === 'delete'),
    topic: (topic: string, fields: Partial<Topic> = {}) =>
      saveTopic(database.db, { name: topic, terms: [topic], exclude: [], languages: [], ...fields }),
    status: (state: string, reason?: RegExp) =>
      until(async () => {
        const [status] = await listSourceStatuses(database.db);
        if (status?.state === state && (!reason || reason.test(status.reason ?? ''))) return status;
        throw new Error(JSON.stringify(status));
      }),
    history: (state: string) =>
      until(async () => {
        const [status] = await listSourceStatuses(database.db);
        if (status?.history?.state === state) return status.history;
        throw new Error(JSON.stringify(status));
      }),
    start(env: Record<string, string | undefined>, source?: Source) {
      const settings = readSettings({ ...NO_OUTSIDE_SERVICES, BACKFILL_DAYS: '0', ...env });
      const publish = async (events: HubEvent[]) => {
        if (harness.hubIsDown) throw new HubError(new Error('refused'), settings.hub);
        harness.events.push(...events);
      };
      const loop = runSources(
        {
          db: database.db,
          log: testLog,
          publish,
          open: async () => source ?? open(settings),
        },
        [],
      );
      onTestFinished(() => loop.stop().catch(() => undefined));
      return loop;
    },
  };

  beforeAll(async () => void (database = await createTestDatabase()));
  afterAll(() => database.drop());
  beforeEach(async () => {
    Object.assign(harness, { events: [], hubIsDown: false });
    const tables = 'topics source_statuses source_cursors x_spend bluesky_published mastodon_watched inbox';
    await database.db.query(tables.replace(/\w+/g, 'delete from $&;'));
    await switchSources(database.db, [name], true);
  });
  return harness;
}

export function daysAgo(days: number): number {
  return Date.now() - days * 86_400_000;
}

export function numbered(count: number, text: string): string[] {
  return Array.from({ length: count }, (_, n) => `${text} ${n}`);
}
