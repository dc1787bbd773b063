import { backoff, type Settings, sleep, UserError } from '@undertone/core';
import { storedCursor } from '../../cursors.js';
import { PollingLoop } from '../../polling/loop.js';
import { NO_TOPICS, paused, type Source, TOPICS_MS } from '../../source.js';
import { type BlueskyCursor, type BlueskyTimings, Follower } from './follower.js';
import { blueskyHistory } from './history.js';
import { connectJetstream } from './jetstream.js';

const TIMINGS: BlueskyTimings = { batchMs: 200, silenceMs: 15_000, reconnectMs: 500 };
const LONGEST_RECONNECT_MS = 15_000;
// A connection that ends sooner than this counts as a failure, so that the back-off keeps growing.
const STEADY_MS = 5000;

export function open(settings: Settings, timings = TIMINGS): Source {
  const history = blueskyHistory(settings);
  const live = followJetstream(settings, timings);
  return async (context) => {
    // If the stream or the history fails, both start again. The source's state is that of the stream.
    const failed = new AbortController();
    const both = { ...context, signal: AbortSignal.any([context.signal, failed.signal]) };
    const past = new PollingLoop({ ...both, report: () => undefined }, history(context.db));
    const runs = [live(both), past.run()].map((run) => run.finally(() => failed.abort()));
    await Promise.allSettled(runs);
    await Promise.all(runs);
  };
}

function followJetstream(settings: Settings, timings: BlueskyTimings): Source {
  return async (context) => {
    const { db, signal, report } = context;
    const stored = storedCursor<BlueskyCursor>(db, 'bluesky');
    const follower = new Follower({ ...context, settings, timings, stored }, (await stored.load()) ?? {});
    let failures = 0;
    while (!signal.aborted) {
      if (!(await follower.refreshTopics())) {
        report(paused(NO_TOPICS));
        await sleep(TOPICS_MS, signal);
        continue;
      }
      const began = Date.now();
      const problem = await follower.followConnection();
      if (problem === undefined) continue;
      failures = Date.now() - began > STEADY_MS ? 1 : failures + 1;
      const waitMs = backoff(failures, timings.reconnectMs, LONGEST_RECONNECT_MS);
      report(paused(problem, Date.now() + waitMs));
      await sleep(waitMs, signal);
    }
  };
}

export async function check(settings: Settings): Promise<string> {
  const stream = connectJetstream(settings, undefined, () => undefined);
  await stream.settled;
  const problem = stream.ending();
  stream.close();
  if (problem !== undefined) throw new UserError(problem);
  return `Jetstream at ${new URL(settings.bluesky.url).host} accepts the connection`;
}
