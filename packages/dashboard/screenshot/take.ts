// Makes docs/dashboard.png.
import { writeFile } from 'node:fs/promises';
import { startServers, startStack } from '@undertone/testing';
import UPNG from 'upng-js';
import { launchChromium } from '../chromium.js';
import { stageStory } from './stage.js';
import { PRODUCT } from './story.js';

const servers = await startServers();
try {
  const stack = await startStack(undefined, { TOPICS: PRODUCT });
  await stageStory(stack)
    .then(() => photograph(`${stack.url}/?topic=${PRODUCT}&range=1h`))
    .finally(() => stack.stop());
} finally {
  await servers.stop();
}

async function photograph(url: string): Promise<void> {
  const browser = await launchChromium(['--font-render-hinting=none', '--disable-lcd-text']);
  try {
    const page = await browser.newPage({
      viewport: { width: 1360, height: 1200 },
      deviceScaleFactor: 2,
      locale: 'en-GB',
      timezoneId: zoneInAfternoon(),
    });
    await page.goto(url);
    for (const part of ['.alert.firing', '.term', '.feed .post', '.pulse.open', '.stage'])
      await page.waitForSelector(part);
    const { y } = (await page.locator('footer').boundingBox())!;
    const png = await page.screenshot({ clip: { x: 0, y: 0, width: 1360, height: y + 16 } });
    await writeFile('docs/dashboard.png', withPalette(png));
  } finally {
    await browser.close();
  }
}

function zoneInAfternoon(): string {
  const hoursBehind = new Date().getUTCHours() - 14;
  return `Etc/GMT${hoursBehind < 0 ? '' : '+'}${hoursBehind}`;
}

/** 256 colours make the file less than half the size. */
function withPalette(png: Buffer): Buffer {
  const image = UPNG.decode(new Uint8Array(png).buffer);
  return Buffer.from(UPNG.encode(UPNG.toRGBA8(image), image.width, image.height, 256));
}
