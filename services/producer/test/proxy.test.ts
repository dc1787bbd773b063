import { readSettings } from '@undertone/core';
import { startBlueskyStandIn } from '@undertone/testing/bluesky-stand-in';
import { startGitHubStandIn } from '@undertone/testing/github-stand-in';
import { startHackerNewsStandIn } from '@undertone/testing/hackernews-stand-in';
import { startHttpProxy } from '@undertone/testing/http-proxy';
import { startMastodonStandIn } from '@undertone/testing/mastodon-stand-in';
import { startXStandIn } from '@undertone/testing/x-stand-in';
import { expect, onTestFinished, test } from 'vitest';
import { checkSource } from '../src/index.js';

test.each([
  ['mastodon', 'MASTODON_URL', startMastodonStandIn],
  ['bluesky', 'BLUESKY_URL', startBlueskyStandIn],
  ['x', 'X_API_URL', startXStandIn],
  ['hackernews', 'HACKERNEWS_URL', startHackerNewsStandIn],
  ['github', 'GITHUB_URL', startGitHubStandIn],
] as const)('%s goes through HTTP_PROXY, unless NO_PROXY names its host', async (name, setting, start) => {
  const [service, proxy] = await Promise.all([start(), startHttpProxy()]);
  onTestFinished(() => service.stop());
  onTestFinished(() => proxy.stop());
  const env = {
    [setting]: service.url,
    X_BEARER_TOKEN: 'token' in service ? service.token : undefined,
    HTTP_PROXY: proxy.url,
  };
  await checkSource(name, readSettings({ ...env, NO_PROXY: '127.0.0.1' }));
  expect(proxy.asked).toEqual([]);
  await checkSource(name, readSettings(env));
  expect(new Set(proxy.asked)).toEqual(new Set([new URL(service.url).host]));

  const refused = checkSource(
    name,
    readSettings({ ...env, HTTP_PROXY: `user:wrong-password@${proxy.address}` }),
  );
  await expect(refused).rejects.toThrow(/407/);
  await expect(refused).rejects.not.toThrow(/wrong-password/);
});
