// Makes docs/dashboard.png: the first screen, on the topic of the sample week's incident.
import { writeFile } from 'node:fs/promises';
import type { Summary } from '@undertone/contract';
import { ApiClient, startServers, startStack, until } from '@undertone/testing';
import UPNG from 'upng-js';
import { launchChromium } from '../chromium.js';

const servers = await startServers();
try {
  const stack = await startStack(['hub', 'consumer', 'worker', 'api', 'producer'], {
    SOURCES: 'test',
    BUILTIN_MODEL: 'neural',
  });
  await weekIsScored(new ApiClient(stack.url))
    .then(() => photograph(`${stack.url}/?topic=Fernote`))
    .finally(() => stack.stop());
} finally {
  await servers.stop();
}

async function weekIsScored(api: ApiClient): Promise<void> {
  await until(
    async () => {
      const { total } = await api.get<Summary>('/v1/summary');
      const { pending, rescoring } = await api.status();
      return total > 100 && pending + rescoring === 0;
    },
    { timeoutMs: 180_000, everyMs: 500 },
  );
}

async function photograph(url: string): Promise<void> {
  const browser = await launchChromium(['--font-render-hinting=none', '--disable-lcd-text']);
  try {
    const page = await browser.newPage({
      viewport: { width: 1360, height: 1700 },
      deviceScaleFactor: 2,
      locale: 'en-GB',
      timezoneId: zoneInAfternoon(),
    });
    await page.goto(url);
    for (const part of [
      '.change-item',
      '.theme',
      '.comparison canvas',
      '.feed .post',
      '.pulse.open',
      '.stage',
    ])
      await page.waitForSelector(part);
    const { y } = (await page.locator('.pipeline').boundingBox())!;
    const png = await page.screenshot({ clip: { x: 0, y: 0, width: 1360, height: y } });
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
