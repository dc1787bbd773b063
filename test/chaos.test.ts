import { spawnSync } from 'node:child_process';
import { runChaos } from '@undertone/testing/chaos';
import { expect, test } from 'vitest';

const hasRedis = spawnSync('redis-server', ['--version']).status === 0;

test.skipIf(!hasRedis)('no fault loses a post or counts one twice', { timeout: 300_000 }, async () => {
  expect(await runChaos({ posts: 4000, seed: 7, workers: 1, model: 'fast' })).toMatchObject({
    lost: 0,
    doubled: 0,
    rollupErrors: 0,
    wronglyChanged: 0,
  });
});
