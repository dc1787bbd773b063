// Takes the manual's pictures, of the sample week and of an alert that made-up complaints raise.
import { writeFile } from 'node:fs/promises';
import type { Alert, PostPage, Summary } from '@undertone/contract';
import { ApiClient, startServers, startStack, until } from '@undertone/testing';
import type { Page } from 'playwright-core';
import UPNG from 'upng-js';
import { launchChromium } from '../chromium.js';

const TOPIC = 'Fernote';
const PATIENCE = { timeoutMs: 180_000, everyMs: 500 };
const COMPLAINTS = [
  'Fernote charged my card twice this morning. Awful.',
  'Why was I charged twice for Fernote? I want a refund.',
  'Charged twice by Fernote, and support is useless.',
  'Furious: Fernote charged me again after I had cancelled.',
  'Fernote charged our whole team twice. Terrible.',
  'Still no refund from Fernote. This is a disgrace.',
  'I hate having to beg Fernote for a refund.',
  'Fernote refused my refund. Horrible company.',
  'So annoyed that Fernote charged me twice today.',
  'The Fernote refund form is broken, of course.',
  'Fernote charged me twice and it is really not okay.',
  'Very disappointed. Fernote owes me a refund.',
];

const servers = await startServers();
try {
  const stack = await startStack(['hub', 'consumer', 'worker', 'api', 'producer'], {
    SOURCES: 'test',
    BUILTIN_MODEL: 'neural',
  });
  await takePictures(new ApiClient(stack.url)).finally(() => stack.stop());
} finally {
  await servers.stop();
}

async function takePictures(api: ApiClient): Promise<void> {
  await until(async () => {
    const { total } = await api.get<Summary>('/v1/summary');
    const { pending, rescoring } = await api.status();
    return total > 100 && pending + rescoring === 0;
  }, PATIENCE);

  const browser = await launchChromium(['--font-render-hinting=none', '--disable-lcd-text']);
  try {
    const page = await browser.newPage({
      viewport: { width: 1360, height: 1700 },
      deviceScaleFactor: 1.5,
      locale: 'en-GB',
      timezoneId: zoneInAfternoon(),
    });
    await takeDashboard(page, api);
    await takeQuestion(page);
    await takeReport(page);
    await takeAlert(page, api);
  } finally {
    await browser.close();
  }
}

async function takeDashboard(page: Page, api: ApiClient): Promise<void> {
  await page.goto(`${api.url}/?topic=${TOPIC}`);
  for (const part of ['.change-item', '.theme', '.comparison canvas', '.feed .post', '.pulse.open', '.stage'])
    await page.waitForSelector(part);
  const { y } = (await page.locator('.pipeline').boundingBox())!;
  await save('dashboard', await page.screenshot({ clip: { x: 0, y: 0, width: 1360, height: y } }));
}

/** The answer is typed but not sent, so no source is called. */
async function takeQuestion(page: Page): Promise<void> {
  await page.setViewportSize({ width: 1000, height: 1700 });
  await page.getByLabel('What do you want to follow?').fill('Acme, Globex');
  const { y, height } = (await page.locator('.follow').boundingBox())!;
  await save('follow', await page.screenshot({ clip: { x: 0, y: 0, width: 1000, height: y + height + 12 } }));
}

async function takeReport(page: Page): Promise<void> {
  const link = await page.getByRole('link', { name: 'Open as a report' }).getAttribute('href');
  await page.setViewportSize({ width: 860, height: 1000 });
  await page.goto(new URL(link!, page.url()).href);
  await save('report', await page.screenshot());
}

async function takeAlert(page: Page, api: ApiClient): Promise<void> {
  // The alert rule ignores the sample source, so its last calm day is sent again as ordinary posts.
  const { items } = await api.get<PostPage>('/v1/posts', { topic: TOPIC, limit: '60' });
  await api.post('/v1/posts', [
    ...items.map(({ text, author, createdAt }) => ({ text, author, createdAt })),
    ...COMPLAINTS.map((text, n) => ({ text, author: `sample-user-${901 + n}` })),
  ]);
  await until(async () => (await api.get<{ items: Alert[] }>('/v1/alerts')).items.length > 0, PATIENCE);

  await page.setViewportSize({ width: 1360, height: 1700 });
  await page.goto(`${api.url}/?topic=${TOPIC}`);
  await page.locator('.firing summary').click();
  await save('alert', await page.locator('.changes').screenshot());
}

function zoneInAfternoon(): string {
  const hoursBehind = new Date().getUTCHours() - 14;
  return `Etc/GMT${hoursBehind < 0 ? '' : '+'}${hoursBehind}`;
}

/** Saves with 256 colours, which makes the file less than half the size. */
async function save(name: string, png: Buffer): Promise<void> {
  const image = UPNG.decode(new Uint8Array(png).buffer);
  const small = UPNG.encode(UPNG.toRGBA8(image), image.width, image.height, 256);
  await writeFile(`docs/${name}.png`, Buffer.from(small));
}
