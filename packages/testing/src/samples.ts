import assert from 'node:assert/strict';
import type { Post } from '@undertone/core';
import type { ApiClient } from './client.js';
import { until } from './until.js';

const BEST_TO_WORST = ['Azure is the greatest!', 'Azure is okay.', "Azure isn't working :("];

/** What a first start must show: the dashboard, the neural model, and the first three samples scored in their order. */
export async function checkSamples(api: ApiClient): Promise<void> {
  const [best = 0, middle = 0, worst = 1] = await until(async () => {
    const { items } = await api.get<{ items: Post[] }>('/v1/posts', { limit: '1000' });
    const scores = BEST_TO_WORST.flatMap((text) => items.find((post) => post.text === text)?.score ?? []);
    return scores.length === BEST_TO_WORST.length && scores;
  });
  assert.ok(
    best > middle && middle > worst && worst < 0.5,
    `The samples scored ${best}, ${middle} and ${worst}`,
  );
  assert.match((await api.status()).scoring.model ?? '', /^undertone-neural-/);
  assert.match(await api.get('/'), /<title>Undertone/);
}
