import { readFile } from 'node:fs/promises';
import { freePort } from '@undertone/cli';
import { addScored, type Stack, startStack, until } from '@undertone/testing';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { accessibilityFaults, feedTexts, minutesAgo, noChromium, times, useBrowser } from './browser.js';

const HOSTILE = [
  {
    text: '<img src=x onerror=alert(1)><script>alert(2)</script>',
    url: 'javascript:alert(3)',
    author: '<b>bold</b>',
  },
  { text: '"><style>*{display:none}</style>', url: ' JaVa\tScript:alert(4)' },
  { text: 'W'.repeat(30_000), url: 'data:text/html,<script>alert(5)</script>', author: 'W'.repeat(256) },
  { text: 'الخدمة بطيئة جدا اليوم \u202e', url: '//example.invalid/relative', author: '\u202eelbisiv' },
  { text: `Z${'\u0301'.repeat(300)}${'\n'.repeat(500)}end`, url: 'https://example.invalid/a?b="><i>' },
];

describe.skipIf(noChromium)('the dashboard in Chromium', () => {
  const open = useBrowser();
  let stack: Stack;
  const api = async (path: string) => (await fetch(`${stack.url}/v1/${path}`)).json();
  const add = (count: number, make) => addScored(stack.db, times(count, make));

  async function startReplica(env = {}) {
    const settings = { PORT: String(await freePort()), ...env };
    return { url: `http://127.0.0.1:${settings.PORT}`, start: () => stack.start('api', settings) };
  }

  beforeAll(async () => {
    stack = await startStack(['hub', 'consumer', 'worker'], { TOPICS: 'Acme' });
    // An hour with 10% negative posts, then one with 50%, all of them in its last minutes.
    const story = { source: 'forum', topics: ['Acme'] };
    await add(100, (n) => ({
      ...story,
      createdAt: minutesAgo(100 - n / 3),
      ...(n < 10
        ? { text: `Pricing ${n}`, sentiment: 'negative' }
        : { text: `Editor ${n}`, sentiment: 'positive' }),
    }));
    await add(40, (n) => ({
      ...story,
      text: `Templates ${n}`,
      sentiment: 'positive',
      createdAt: minutesAgo(50 - n / 2),
    }));
    await add(40, (n) => ({
      ...story,
      text: `Sync ${n}`,
      sentiment: 'negative',
      createdAt: minutesAgo(5 - n / 10),
    }));
    await add(HOSTILE.length, (n) => ({
      ...HOSTILE[n],
      source: '<i>odd</i>',
      sentiment: 'negative',
      createdAt: minutesAgo(n + 1),
    }));
    await add(120, (n) => ({ source: 'archive', text: `Old ${n}`, createdAt: '2015-02-20T12:00:00Z' }));
    await add(12, (n) => ({ source: 'test', text: `Sample ${n}` }));
    await stack.start('api');
    await until(async () => (await api('alerts')).items.length === 1);
  });
  afterAll(() => stack?.stop());

  it('says how people feel, what changed and why, and keeps every choice in the URL', async () => {
    const page = await open(stack.url);
    await page.getByLabel('Source', { exact: true }).selectOption('forum');
    await page.getByRole('button', { name: '1h' }).click();
    await page.getByText('Posts from forum in the last hour').waitFor();
    await page.locator('.change-item').waitFor();
    expect(await page.locator('.mood h2').innerText()).toBe(
      'The mood about Acme has turned for the worse, over “Sync”',
    );
    expect(await page.locator('.figures .value').allTextContents()).toEqual([
      '50% down 40 pts',
      '50% up 40 pts',
      expect.stringMatching(/^0\.5[23] down 0\.3[345]$/),
      '80',
    ]);
    expect(await page.locator('.figures .note').last().innerText()).toBe('Earlier period incomplete');

    await page.locator('.theme', { hasText: 'Templates' }).click();
    expect(new URL(page.url()).search).toBe(
      '?source=forum&q=templates&theme=Templates&sentiment=positive&range=1h',
    );
    await page.reload();
    await until(async () => (await feedTexts(page)).length === 40);
    expect((await feedTexts(page)).every((text) => text.startsWith('Templates'))).toBe(true);

    await page.getByRole('searchbox').fill('templates 7');
    await until(async () => (await feedTexts(page)).join() === 'Templates 7');
    await page.goBack();
    await until(async () => (await feedTexts(page))[0] === 'Sync 39');
    expect(await page.getByRole('searchbox').inputValue()).toBe('');
  });

  it('shows an alert with its shares, themes and posts, and is accessible in light and dark', async () => {
    const page = await open(`${stack.url}/?topic=Acme`);
    await page.getByRole('heading', { name: 'The mood about Acme has turned for the worse' }).waitFor();
    await page.getByRole('button', { name: /^Alert about Acme/ }).click();
    const alert = await page.locator('.change-item').innerText();
    expect(alert).toContain('Acme: 100% negative, up from 7%');
    expect(alert).toMatch(/40 of 40 posts.*10 of 140.*\nSync\n.*Sync \d+/s);
    await page.locator('.theme').first().waitFor();
    expect(await accessibilityFaults(page)).toEqual([]);
    await page.emulateMedia({ colorScheme: 'dark' });
    expect(await accessibilityFaults(page)).toEqual([]);
  });

  it('zooms by dragging and by keyboard', async () => {
    const page = await open(`${stack.url}/?source=forum&range=1h`);
    const zoomMinutes = () => {
      const { searchParams } = new URL(page.url());
      return (Date.parse(searchParams.get('to')!) - Date.parse(searchParams.get('from')!)) / 60_000;
    };
    const { x, y, width } = await page.locator('.overlay').boundingBox();
    await page.mouse.move(x + width / 4, y + 80);
    await page.mouse.down();
    await page.mouse.move(x + width * 0.75, y + 80);
    await page.mouse.up();
    expect([30, 31, 32]).toContain(await until(zoomMinutes));

    await page.mouse.move(0, 0);
    await page.getByRole('button', { name: /Undo the zoom/ }).click();
    await page.reload();
    for (const key of ['Home', 'Shift+ArrowRight', 'Shift+ArrowRight', 'Enter'])
      await page.getByRole('application').press(key);
    expect(await until(zoomMinutes)).toBe(3);
  });

  it('keeps hostile posts as text, links only to the web, and fits a phone', async () => {
    const page = await open(`${stack.url}/?source=${encodeURIComponent('<i>odd</i>')}`, {
      viewport: { width: 340, height: 700 },
    });
    await until(async () => (await feedTexts(page)).length === HOSTILE.length);
    await page.locator('.themes').waitFor();
    await page.getByRole('button', { name: 'More' }).first().click();
    await until(async () => (await feedTexts(page))[2] === HOSTILE[2].text);
    expect((await feedTexts(page)).slice(0, 4)).toEqual(HOSTILE.slice(0, 4).map(({ text }) => text));
    expect(await page.locator('#app :is(script, style, b, i), .feed img').count()).toBe(0);
    expect(
      await page.locator('.feed a').evaluateAll((links) => links.map(({ href, rel }) => [href, rel])),
    ).toEqual([['https://example.invalid/a?b=%22%3E%3Ci%3E', 'noopener noreferrer']]);
    expect(
      await page
        .locator('.feed .text')
        .nth(3)
        .evaluate((text) => getComputedStyle(text).direction),
    ).toBe('rtl');
    expect(
      await page
        .locator('html, .scroller, .themes section.negative')
        .evaluateAll((boxes) => boxes.map((box) => box.scrollWidth - box.clientWidth)),
    ).toEqual([0, 0, 0]);
  });

  it('holds the feed still while it is read, and keeps one page of a flood', async () => {
    await add(1, () => ({ source: 'flood', text: 'First', createdAt: minutesAgo(1) }));
    const page = await open(`${stack.url}/?source=flood`);
    await page.getByRole('button', { name: 'Live' }).waitFor();
    await page.getByText('First', { exact: true }).hover();
    await page.getByRole('button', { name: 'Paused' }).waitFor();
    await add(300, (n) => ({ source: 'flood', text: `New ${n}`, createdAt: minutesAgo((300 - n) / 600) }));
    await page.getByRole('button', { name: 'Show 50+ new' }).waitFor();
    expect(await feedTexts(page)).toEqual(['First']);
    await page.mouse.move(0, 0);
    await until(async () => (await feedTexts(page))[0] === 'New 299');
    expect(await feedTexts(page)).toEqual(times(50, (n) => `New ${299 - n}`));
  });

  it('reaches an old archive in one click, and pages through posts that share a time', async () => {
    const page = await open(`${stack.url}/?source=archive`);
    await page.getByRole('heading', { name: 'No posts in the last 7 days' }).waitFor();
    await page.getByRole('button', { name: 'Show 120 posts from archive, 20 Feb 2015' }).click();
    await page.locator('.timeline canvas').first().waitFor();
    for (const count of [100, 120]) {
      await page.getByRole('button', { name: 'Show older posts' }).click();
      await until(async () => (await feedTexts(page)).length === count);
    }
    expect(new Set(await feedTexts(page)).size).toBe(120);
  });

  it('marks sample data, and deletes it', async () => {
    const page = await open(`${stack.url}/?source=test`);
    await page.getByText('This is sample data.').waitFor();
    await page.getByRole('button', { name: 'Remove the samples' }).click();
    await page.getByText('New posts will appear here.').waitFor();
    expect((await api('summary?source=test')).total).toBe(0);
  });

  it('adds, edits and deletes a topic, and shows what the API refuses', async () => {
    const page = await open(`${stack.url}/?source=archive`, { failedRequests: true });
    const click = (name) => page.getByRole('button', { name }).click();
    const saved = async () => (await api('topics')).items.find(({ name }) => name === 'C#/F# 50%?');
    await click('Topics');
    await click('Add a topic');
    await page.getByLabel('Name').fill('C#/F# 50%?');
    await page.getByLabel('Terms').fill('csharp\n\n one, two ');
    await page.getByLabel('Languages').fill('nonsense');
    await click('Save');
    expect(await page.getByRole('dialog').getByRole('alert').innerText()).toContain('language');
    expect(await accessibilityFaults(page)).toEqual([]);
    await page.getByLabel('Languages').fill('en, de');
    await click('Save');
    expect(await until(saved)).toMatchObject({ terms: ['csharp', 'one, two'], languages: ['en', 'de'] });

    await click('Edit C#');
    await page.getByLabel('Leave out').fill('jobs');
    await click('Save');
    await page.getByText('csharp, one, two · not jobs · in en, de').waitFor();
    await click('Edit C#');
    await click('Delete');
    await click('Yes, delete it');
    await until(async () => !(await saved()));
  });

  it('imports a dropped file, shows its posts and exports them', async () => {
    const page = await open(`${stack.url}/?source=archive`);
    await page.getByRole('heading', { name: /No posts/ }).waitFor();
    await page.evaluate(() => {
      const dataTransfer = new DataTransfer();
      const csv =
        'text,date\nI love it,2019-05-01T10:00:00Z\n,2019-05-02T10:00:00Z\nI hate it,2019-05-03T10:00:00Z\n';
      dataTransfer.items.add(new File([csv], 'old.csv'));
      document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
    });
    await page.getByRole('button', { name: 'Import this file' }).click();
    await page.getByText('Accepted 2 of 3 rows. Skipped 1 empty.').waitFor();
    await page.getByRole('button', { name: 'Show these posts' }).click();
    await until(async () => (await feedTexts(page)).join() === 'I hate it,I love it');
    expect((await download(page, 'link', /CSV/)).trim().split('\n')).toHaveLength(3);
  });

  it('offers the columns of a refused file, and shows posts that were imported earlier', async () => {
    await add(1, () => ({ source: 'survey', id: '1', text: 'Fine', createdAt: minutesAgo(600) }));
    const page = await open(`${stack.url}/?source=archive`, { failedRequests: true });
    await page.getByRole('button', { name: 'Import' }).click();
    await page
      .locator('[type=file]')
      .setInputFiles({ name: 'a.csv', mimeType: 'text/csv', buffer: Buffer.from('id,opinion\n1,Fine\n') });
    await page.getByLabel('Text column').selectOption('opinion');
    await page.getByText('More options').click();
    await page.getByLabel('Source name').fill('survey');
    await page.keyboard.press('Tab');
    await page.getByText('1 post was already there').waitFor();
    await page.getByRole('button', { name: 'Import this file' }).click();
    await page.getByRole('button', { name: 'Show these posts' }).click();
    expect(new URL(page.url()).search).toBe('?source=survey&range=all');
    await until(async () => (await feedTexts(page)).join() === 'Fine');
  });

  it('asks for the key once, and sends it only as a header', async () => {
    const locked = await startReplica({ API_KEY: 'open-sesame' });
    const replica = await locked.start();
    const urls: string[] = [];
    const before = (page) => page.on('request', (request) => urls.push(request.url()));
    const page = await open(`${locked.url}/?source=locked`, { failedRequests: true, before });
    for (const wrong of ['wrong', 'schlüssel ✓']) {
      await page.getByLabel('API key').fill(wrong);
      await page.keyboard.press('Enter');
      await page.getByText('That is not the key').waitFor();
    }
    expect(await accessibilityFaults(page)).toEqual([]);
    await page.getByLabel('API key').fill('open-sesame');
    await page.keyboard.press('Enter');
    await page.getByRole('button', { name: 'Live' }).waitFor();

    await page.reload();
    await page.getByRole('button', { name: 'Live' }).waitFor();
    await add(1, () => ({ source: 'locked', text: 'Behind the door' }));
    await page.getByText('Behind the door').waitFor();
    expect(JSON.parse(await download(page, 'button', /NDJSON/)).text).toBe('Behind the door');
    await page.keyboard.press('Escape');
    await page.getByRole('button', { name: 'Import' }).click();
    await page.locator('[type=file]').setInputFiles({
      name: 'a.csv',
      mimeType: 'text/csv',
      buffer: Buffer.from('id,text\n1,Hello there\n'),
    });
    await page.getByRole('button', { name: 'Import this file' }).click();
    await page.getByText('Accepted 1 of 1 row.').waitFor();
    expect(urls.filter((url) => url.includes('sesame'))).toEqual([]);

    await page.keyboard.press('Escape');
    await page.getByRole('button', { name: 'Forget the API key' }).click();
    await page.getByLabel('API key').waitFor();
    await replica.stop();
  });

  it('says when the API is down, keeps what it has, and resumes the stream', async () => {
    const fickle = await startReplica();
    let replica = await fickle.start();
    const page = await open(`${fickle.url}/?source=fickle`, { failedRequests: true });
    await page.getByRole('button', { name: 'Live' }).waitFor();
    const resumed = page.waitForRequest((request) => 'last-event-id' in request.headers(), { timeout: 0 });
    // The first may still come with the list; the second comes by the stream.
    for (const text of ['Listed', 'Streamed']) {
      await add(1, () => ({ source: 'fickle', text }));
      await page.getByText(text, { exact: true }).waitFor();
    }

    await replica.stop();
    await page.getByText('Undertone is not answering.').first().waitFor();
    expect(await feedTexts(page)).toEqual(['Streamed', 'Listed']);
    await add(1, () => ({ source: 'fickle', text: 'Meanwhile' }));
    replica = await fickle.start();
    await resumed;
    await until(async () => (await feedTexts(page)).join() === 'Meanwhile,Streamed,Listed');
    await page.getByText('Undertone is not answering.').first().waitFor({ state: 'detached' });
    await page.close();
    await replica.stop();
  });

  it('charts the other posts when some are dated in the years 1 and 9999', async () => {
    const dates = [
      '0001-01-01T00:00:00Z',
      '9999-12-31T23:59:59Z',
      ...times(10, (n) => minutesAgo(n * 1440 + 1)),
    ];
    const rows = dates.map((date, n) => `${date},Misdated ${n}\n`).join('');
    const page = await open(stack.url);
    await page.getByRole('button', { name: 'Import', exact: true }).click();
    await page
      .locator('input[type=file]')
      .setInputFiles({ name: 'odd.csv', mimeType: 'text/csv', buffer: Buffer.from(`date,text\n${rows}`) });
    await page.getByRole('button', { name: 'Import this file' }).click();
    await page.getByRole('button', { name: 'Show these posts' }).click();
    const showsTheRest = async () => {
      await page.getByText('The chart leaves out 2 posts').waitFor();
      await page.getByText('Posts per 3 hours').waitFor();
      await until(async () => (await feedTexts(page)).length === 12);
    };
    await showsTheRest();

    const source = new URL(page.url()).searchParams.get('source');
    await page.goto(`${stack.url}/?source=${source}&range=all`);
    await showsTheRest();
  });

  it('asks nothing while the tab is hidden', async () => {
    const page = await open(`${stack.url}/?source=forum`, { before: (page) => page.clock.install() });
    const setHidden = (value: boolean) =>
      page.evaluate((value) => {
        Object.defineProperty(document, 'hidden', { value, configurable: true });
        document.dispatchEvent(new Event('visibilitychange'));
      }, value);
    await page.getByRole('button', { name: 'Live' }).waitFor();
    await setHidden(true);
    await page.clock.runFor(1000);
    await page.evaluate(
      '{ const real = fetch; window.asked = 0; window.fetch = (...given) => (asked++, real(...given)); }',
    );
    await page.clock.runFor(120_000);
    expect(await page.evaluate('asked')).toBe(0);
    await setHidden(false);
    expect(await page.evaluate('asked')).toBeGreaterThan(0);
  });

  it('offers to score results of an earlier model again, and gives the cost first', async () => {
    const page = await open(`${stack.url}/?source=forum`);
    const models = async () => (await api('posts?source=forum')).items.map(({ model }) => model);
    await page.getByRole('button', { name: 'Score them again…' }).click();
    await page.getByText(/^Scoring \d+ posts again .* costs nothing/).waitFor();
    expect(new Set(await models())).toEqual(new Set(['test']));
    await page.getByRole('button', { name: 'Start' }).click();
    await until(async () => !(await models()).includes('test'));
  });
});

async function download(page, role: string, name: RegExp): Promise<string> {
  await page.getByRole('button', { name: 'Export' }).click();
  const [file] = await Promise.all([page.waitForEvent('download'), page.getByRole(role, { name }).click()]);
  return readFile(await file.path(), 'utf8');
}
