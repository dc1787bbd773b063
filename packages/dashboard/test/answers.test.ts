import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { freePort } from '@undertone/cli';
import { addScored, type Stack, startStack, until } from '@undertone/testing';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { accessibilityFaults, feedTexts, noChromium, times, useBrowser } from './browser.js';

const START = Date.parse('2020-03-02T00:00:00Z');
const DEVICES = ['laptop', 'tablet', 'desktop', 'kiosk', 'watch', 'console', 'browser'];

/** Ten days at one post an hour, of which every seventh is negative. */
const steady = (topic) =>
  times(240, (n) => ({
    topics: [topic],
    createdAt: new Date(START + n * 3_600_000).toISOString(),
    ...(n % 7 === 0
      ? { text: `${topic} pricing is awful (${n})`, sentiment: 'negative' }
      : { text: `${topic} has a lovely editor, page ${n}`, sentiment: 'positive' }),
  }));

describe.skipIf(noChromium)('the answers in Chromium', () => {
  const open = useBrowser();
  const messages: string[] = [];
  const webhook = createServer(async (request, response) => {
    messages.push(await text(request));
    response.end('ok');
  });
  let stack: Stack;
  const api = async (path: string) => (await fetch(`${stack.url}/v1/${path}`)).json();

  beforeAll(async () => {
    await once(webhook.listen(0, '127.0.0.1'), 'listening');
    stack = await startStack(['hub', 'consumer', 'api'], {
      TOPICS: 'Acme,Globex',
      ALERT_WEBHOOK_URL: `http://127.0.0.1:${webhook.address().port}`,
    });
    await addScored(stack.db, [
      ...steady('Acme'),
      ...steady('Globex'),
      ...times(80, (n) => ({
        topics: ['Acme'],
        text: `No refund from Acme for my ${DEVICES[n % 7]} (${n})`,
        sentiment: 'negative',
        createdAt: new Date(Date.parse('2020-03-09T09:00:00Z') + n * 360_000).toISOString(),
      })),
      { text: 'A recent post of no topic' },
    ]);
  });
  afterAll(async () => {
    await stack?.stop();
    webhook.close();
  });

  it('names and marks an old bad day, and lets a theme, a search and dates drive the figures', async () => {
    let release;
    const held = new Promise((resolve) => (release = resolve));
    const page = await open(`${stack.url}/?topic=acme&range=all`, {
      timezoneId: 'UTC',
      before: (page) => page.route('**/v1/changes?*', (route) => held.then(() => route.continue())),
    });
    const shows = (total) =>
      until(async () => (await page.locator('.figures .value').last().innerText()).startsWith(total));
    await page.getByRole('button', { name: 'Did you mean Acme?' }).click();
    // The figures and the chart do not wait for the changes.
    await shows('320');
    await page.getByText('Posts per 3 hours').waitFor();
    release();
    await page.locator('.change-item').waitFor();
    expect(await page.locator('.mood h2').innerText()).toMatch(
      /about Acme .* on 9\sMar\s2020, over “.*refund.*”$/i,
    );
    await page.locator('.band button').click();
    expect(await page.locator('.change-item[open]').innerText()).toMatch(
      /posts were negative.*No refund from Acme/s,
    );
    await page.locator('.comparison canvas').waitFor();
    expect(await page.locator('.comparison tbody tr').allTextContents()).toEqual([
      'Acme32057%64%36%',
      'Globex24043%85%15%',
    ]);
    expect(await accessibilityFaults(page)).toEqual([]);

    await page.locator('.theme', { hasText: /^Pricing/ }).click();
    await shows('35');
    await until(async () => (await feedTexts(page)).length === 35);
    expect(await page.locator('.scope p').innerText()).toContain('on “Pricing” of all time');
    expect(await page.locator('.theme', { hasText: /refund/i }).count()).toBe(1);
    await page.getByRole('searchbox').fill('pricing OR refund');
    await shows('115');

    await page.getByRole('button', { name: 'Pick dates' }).click();
    await page.getByLabel('First day').fill('2020-03-09');
    await page.getByLabel('Last day').fill('2020-03-09');
    await page.getByRole('button', { name: 'Show these days' }).click();
    await shows('84');
    const report = await fetch(
      new URL(await page.getByRole('link', { name: /report/ }).getAttribute('href'), stack.url),
    );
    expect([report.status, await report.text()]).toEqual([200, expect.stringMatching(/>\s*84\s*</)]);
  });

  it('sets what a topic sends to the webhook, and sends a test message', async () => {
    const page = await open(stack.url);
    const click = (name) => page.getByRole('button', { name, exact: true }).click();
    await click('Topics');
    await click('Edit Globex');
    await page.getByLabel('Send to the webhook').selectOption('negative');
    await click('Save');
    await click('Send a test message');
    await page.getByText('The webhook took the message.').waitFor();
    expect(messages).toHaveLength(1);
    expect((await api('topics')).items.map(({ notify }) => notify)).toEqual(['alerts', 'negative']);
  });

  it('offers a key that only reads nothing that it cannot do', async () => {
    const PORT = String(await freePort());
    await stack.start('api', { PORT, API_KEY: 'the-whole-key', API_READ_KEY: 'the-reading-key' });
    const page = await open(`http://127.0.0.1:${PORT}`, { failedRequests: true });
    await page.getByLabel('API key').fill('the-reading-key');
    await page.keyboard.press('Enter');
    await page.getByText('A recent post of no topic').waitFor();
    await until(
      async () => (await page.getByRole('button', { name: /^(Topics|Import|Edit)$/ }).count()) === 0,
    );
    const [file] = await Promise.all([
      page.waitForEvent('download'),
      page.getByRole('button', { name: /report/ }).click(),
    ]);
    expect(file.suggestedFilename()).toMatch(/^undertone-.*\.html$/);
  });
});
