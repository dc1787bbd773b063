import { hasRedisServer } from '@undertone/testing';
import { runChaos } from '@undertone/testing/chaos';
import { watchFault } from '@undertone/testing/chaos-watch';
import { describe, expect, test } from 'vitest';

// The other faults take long to notice. They have tests of their own, and `npm run chaos` runs them all.
const faults = [
  'kill-producer',
  'kill-consumer',
  'kill-one-worker',
  'kill-api',
  'kill-hub',
  'kill-postgres',
  'kill-redis',
  'empty-redis',
  'cut-connections',
  'kill-everything',
];

test.skipIf(!hasRedisServer())(
  'no fault loses a post or counts one twice',
  { timeout: 300_000 },
  async () => {
    const report = await runChaos({
      posts: 4000,
      seed: 7,
      workers: 1,
      model: 'fast',
      faults,
      watchStatus: false,
    });
    expect(report).toMatchObject({ sent: 4000, lost: 0, doubled: 0, rollupErrors: 0, wronglyChanged: 0 });
  },
);

describe.concurrent('watching a fault', () => {
  const well = { problems: [], pending: 0 };
  const down = { problems: ['Redis is down'], pending: 1 };

  function watch(during, afterwards, limitMs) {
    let body = during;
    const api = { call: async () => ({ status: 200, body }) };
    return watchFault(api, {
      expected: /Redis/,
      end: () => (body = afterwards),
      sendMore: async () => {},
      limitMs,
    });
  }

  test('passes one that is named, and ends with its cause', async ({ expect }) => {
    expect(await watch(down, well)).toEqual({
      named: { problem: 'Redis is down', seconds: expect.any(Number) },
      clearedSeconds: expect.any(Number),
      healedSeconds: expect.any(Number),
      failures: [],
    });
  });

  test.for([
    ['is never named', well, well, /not named in time.*no problem/],
    ['is blamed on something else', { ...down, problems: ['No hub'] }, well, /not named in time.*No hub/],
    ['is named after its cause has ended', down, { ...down, pending: 0 }, /no recovery.*Redis is down/],
    ['leaves posts waiting in silence', down, { ...well, pending: 1 }, /no recovery.*1 pending/],
  ])('fails one that %s', async ([, during, afterwards, failure], { expect }) => {
    expect((await watch(during, afterwards, 600)).failures.join()).toMatch(failure);
  });
});
