import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { ApiClient, rollupErrors, startStack } from '@undertone/testing';
import { startAzureStandIn } from '@undertone/testing/azure-stand-in';
import { describe, expect, onTestFinished, test } from 'vitest';

describe.skipIf(!process.env.SHARED_DIR)('1,996 real tweets, sent twice', () => {
  test.each(['builtin', 'azure'])(
    'are 1,996 intact results from the %s scorer, also after a restart',
    { timeout: 150_000 },
    async (scorer) => {
      const lines = gunzipSync(readFileSync(`${process.env.SHARED_DIR}/data/tweeteval-dev.jsonl.gz`))
        .toString()
        .trim()
        .split('\n');
      const posts = lines.map((line, n) => ({ id: String(n), text: JSON.parse(line).text }));
      const stack = await startStack([], scorer === 'azure' ? await azureSettings() : {});
      onTestFinished(() => stack.stop());
      const api = new ApiClient(stack.url);

      for (let starts = 0; starts < 2; starts++) {
        const services = [];
        for (const name of ['hub', 'consumer', 'worker', 'api']) services.unshift(await stack.start(name));
        for (const from of [0, 1000, 0, 1000]) await api.post('/v1/posts', posts.slice(from, from + 1000));
        await api.settled(100_000);

        const stored = (await api.get('/v1/export', { format: 'ndjson' }))
          .trim()
          .split('\n')
          .map((line) => JSON.parse(line));
        expect(stored.map(({ id, text }) => ({ id, text })).sort((a, b) => a.id - b.id)).toEqual(posts);
        expect(new Set(stored.map((post) => post.scorer))).toEqual(new Set([scorer]));
        expect((await api.get('/v1/summary')).total).toBe(1996);
        expect(await api.get('/metrics')).toContain('\nundertone_posts_scored_total 1996\n');
        for (const service of services) await service.stop();
      }
      expect(await rollupErrors(stack.db)).toEqual([]);
    },
  );
});

async function azureSettings() {
  // Ten times the real rate, so that the test takes seconds.
  const azure = await startAzureStandIn({ requestsPerWindow: 10_000 });
  onTestFinished(() => azure.stop());
  return { ...azure.env, AZURE_REQUESTS_PER_MINUTE: '10000' };
}
