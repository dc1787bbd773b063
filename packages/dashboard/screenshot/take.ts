// Makes docs/dashboard.png. Run `npm run build` first.
import { startServers, startStack } from '@undertone/testing';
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
      viewport: { width: 1360, height: 1040 },
      deviceScaleFactor: 1.5,
      locale: 'en-GB',
    });
    await page.goto(url);
    for (const part of ['.alert.firing', '.term', '.feed .post', '.pulse.open', '.stage'])
      await page.waitForSelector(part);
    const { y } = (await page.locator('footer').boundingBox())!;
    await page.screenshot({
      path: 'docs/dashboard.png',
      fullPage: true,
      clip: { x: 0, y: 0, width: 1360, height: y + 16 },
    });
  } finally {
    await browser.close();
  }
}
