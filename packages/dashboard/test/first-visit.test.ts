import { type Stack, startStack, until } from '@undertone/testing';
import { startAppStoreStandIn } from '@undertone/testing/appstore-stand-in';
import { startBlueskySearchStandIn } from '@undertone/testing/bluesky-search-stand-in';
import { startBlueskyStandIn } from '@undertone/testing/bluesky-stand-in';
import { rss, startFeedStandIn } from '@undertone/testing/feed-stand-in';
import { startHackerNewsStandIn } from '@undertone/testing/hackernews-stand-in';
import { startMastodonStandIn } from '@undertone/testing/mastodon-stand-in';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { accessibilityFaults, feedTexts, noChromium, useBrowser } from './browser.js';

const REMARKS = [
  'Acme billing is terrible, I hate it',
  'Acme has an excellent editor, I love it',
  'Awful, horrible crashes in Acme',
  'Is Acme written in Rust?',
];

describe.skipIf(noChromium)('a first visit in Chromium', () => {
  const open = useBrowser();
  let outside;
  let stack: Stack;

  beforeAll(async () => {
    outside = {
      sky: await startBlueskyStandIn(),
      search: await startBlueskySearchStandIn(),
      mastodon: await startMastodonStandIn(),
      news: await startHackerNewsStandIn(),
      site: await startFeedStandIn(),
      store: await startAppStoreStandIn(),
    };
    for (let n = 0; n < 116; n++)
      outside.news.post(`${REMARKS[n % 4]} (${n})`, { at: Date.now() - (n + 1) * 6 * 3_600_000 });
    stack = await startStack(['hub', 'consumer', 'worker', 'api', 'producer'], {
      SOURCES: undefined,
      POLL_SECONDS: '1',
      ALLOW_PRIVATE_FEEDS: 'true',
      BLUESKY_URL: outside.sky.url,
      BLUESKY_SEARCH_URL: outside.search.url,
      MASTODON_URL: outside.mastodon.url,
      HACKERNEWS_URL: outside.news.url,
      APPSTORE_URL: outside.store.url,
    });
  });
  afterAll(async () => {
    await stack?.stop();
    await Promise.all(Object.values(outside).map((standIn) => standIn.stop()));
  });

  it('shows the sample week, and then 30 days of the name that is typed', { timeout: 120_000 }, async () => {
    const page = await open(stack.url);
    await page.getByRole('heading', { name: /about Fernote .*, over “/ }).waitFor();
    await page.getByText('This is sample data.').waitFor();
    await page.locator('.comparison canvas').waitFor();
    expect(await accessibilityFaults(page)).toEqual([]);
    expect(outside.news.requests).toEqual([]);

    await page.getByLabel('What do you want to follow?').fill('Acme');
    await page.keyboard.press('Enter');
    await page.locator('.figures .value', { hasText: /^116$/ }).waitFor();
    await page.locator('.theme', { hasText: /^Billing/ }).waitFor();
    await until(async () => (await feedTexts(page))[0] === `${REMARKS[0]} (0)`);
    expect(new URL(page.url()).search).toBe('?topic=Acme&range=30d');
    expect(await page.locator('main').innerText()).not.toMatch(/sample|want to follow/i);
  });

  it('reads a pasted feed and app, and switches sources', async () => {
    outside.site.documents.set('/rss', rss([{ guid: '1', title: 'How do I export?' }]));
    outside.store.post('Lovely on the phone', { rating: 5 });
    const { id, country } = outside.store.app;
    const page = await open(`${stack.url}/?topic=Acme`);
    const click = (name) => page.getByRole('button', { name, exact: true }).click();
    await click('Topics');
    await click('Edit Acme');
    await page.getByText('Blogs, forums and app reviews').click();
    await page.getByLabel('Your own forums').fill(`${outside.site.url}/rss`);
    await page.getByLabel('App Store links').fill(`apps.apple.com/${country}/app/acme/id${id}`);
    await click('Save');
    await page.getByText('Acme · 1 feed · 1 app').waitFor();
    await page.keyboard.press('Escape');
    await until(async () => /How do I export/.test((await feedTexts(page)).join()));
    await page.getByRole('img', { name: '5 of 5 stars' }).waitFor();

    // GitHub has no stand-in here, so it fails.
    await click('Sources');
    await page.getByRole('switch', { name: 'GitHub', checked: false }).click();
    await page.getByRole('dialog').getByRole('alert').waitFor();
    expect(await accessibilityFaults(page)).toEqual([]);
    await page.goto(`${stack.url}/?source=github`);
    await page.getByRole('heading', { name: 'GitHub could not be read' }).waitFor();
  });
});
