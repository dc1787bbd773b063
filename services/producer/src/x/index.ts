import { randomBytes } from 'node:crypto';
import { type Settings, sleep, UserError } from '@undertone/core';
import { topicReader } from '@undertone/store';
import { storedCursor } from '../cursors.js';
import { NO_TOPICS, paused, type Source, TOPICS_MS } from '../source.js';
import { connectX, NO_CREDENTIALS } from './client.js';
import { XFailure } from './failure.js';
import { Poller, type XCursor, type XTimings } from './poller.js';
import { SMALLEST_PAGE } from './spend.js';

const TIMINGS: XTimings = { retryMs: 2000, refusedMs: 30_000 };

export function open({ x: settings }: Settings, timings = TIMINGS): Source {
  const searchX = connectX(settings);
  return async (context) => {
    const { db, signal, report } = context;
    if (!searchX) {
      report(paused(NO_CREDENTIALS));
      return sleep(Infinity, signal);
    }
    const stored = storedCursor<XCursor>(db, 'x');
    const cursor = (await stored.load()) ?? { searches: [] };
    const poller = new Poller({ ...context, settings, timings, searchX, stored }, cursor);
    const readTopics = topicReader(db);
    while (!signal.aborted) {
      const { topics } = await readTopics();
      poller.follow(topics);
      const nextAt = await poller.step();
      report(topics.length > 0 ? poller.condition() : paused(NO_TOPICS));
      await sleep(Math.min(nextAt - Date.now(), TOPICS_MS), signal);
    }
  };
}

/** Searches for a random word. That proves the key and the credit, and finds no post to pay for. */
export async function check({ x: settings }: Settings): Promise<string> {
  const searchX = connectX(settings);
  if (!searchX) throw new UserError(NO_CREDENTIALS);
  const query = `undertone${randomBytes(12).toString('hex')}`;
  const { outcome } = await searchX({ query, max_results: SMALLEST_PAGE });
  if (outcome instanceof XFailure) throw new UserError(outcome.message);
  return `X accepts the credentials; at most ${settings.monthlyPosts} posts a month will be bought`;
}
