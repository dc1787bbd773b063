import { randomBytes } from 'node:crypto';
import { type Settings, sleep, UserError } from '@undertone/core';
import { storedCursor } from '../../cursors.js';
import { PollingLoop } from '../../polling/loop.js';
import { paused, type Source } from '../../source.js';
import { connectX, NO_CREDENTIALS } from './client.js';
import { XFailure } from './failure.js';
import { Searcher, type XCursor, type XTimings } from './searcher.js';
import { SMALLEST_PAGE } from './spend.js';

const TIMINGS: XTimings = { retryMs: 2000, refusedMs: 30_000 };

export function open({ x: settings, proxy }: Settings, timings = TIMINGS): Source {
  const searchX = connectX(settings, proxy);
  return async (context) => {
    if (!searchX) {
      context.report(paused(NO_CREDENTIALS));
      return sleep(Infinity, context.signal);
    }
    const stored = storedCursor<XCursor>(context.db, context.name);
    const cursor = (await stored.load()) ?? { searches: [] };
    const searcher = new Searcher({ ...context, settings, timings, searchX, stored }, cursor);
    // Topics share searches, and searches are merged over time, so all of them are one task with one cursor.
    return new PollingLoop(context, {
      plan: ({ topics }) => ({
        tasks: topics.length > 0 ? [{ key: '', read: () => searcher.read(topics) }] : [],
      }),
    }).run();
  };
}

/** Searches for a random word. That proves the key and the credit, and finds no post to pay for. */
export async function check({ x: settings, proxy }: Settings): Promise<string> {
  const searchX = connectX(settings, proxy);
  if (!searchX) throw new UserError(NO_CREDENTIALS);
  const query = `undertone${randomBytes(12).toString('hex')}`;
  const { outcome } = await searchX({ query, max_results: SMALLEST_PAGE });
  if (outcome instanceof XFailure) throw new UserError(outcome.message);
  return `X accepts the credentials; at most ${settings.monthlyPosts} posts a month will be bought`;
}
