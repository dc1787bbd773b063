import axe from 'axe-core';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { CHROMIUM_PATH, launchChromium } from '../chromium.js';

export const noChromium = !CHROMIUM_PATH && !process.env.CI;

/** Opens pages, and fails the test on any script error, policy violation, pop-up or outside request. */
export function useBrowser() {
  let browser;
  let faults: string[] = [];
  beforeAll(async () => void (browser = await launchChromium()));
  afterAll(() => browser?.close());
  afterEach(async () => {
    await Promise.all(browser.contexts().map((context) => context.close()));
    const found = faults;
    faults = [];
    expect(found).toEqual([]);
  });

  return async function open(url: string, { failedRequests = false, before = undefined, ...options } = {}) {
    const page = await browser.newPage({
      viewport: { width: 1280, height: 1100 },
      locale: 'en-GB',
      reducedMotion: 'reduce',
      ...options,
    });
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('dialog', (dialog) => faults.push(`A script opened "${dialog.message()}"`));
    page.on('console', (message) => {
      const expected = failedRequests && message.text().startsWith('Failed to load resource');
      if (message.type() === 'error' && !expected) faults.push(message.text());
    });
    page.on('request', (request) => {
      if (new URL(request.url()).origin !== new URL(url).origin) faults.push(`Asked ${request.url()}`);
    });
    await before?.(page);
    await page.goto(url);
    return page;
  };
}

export async function accessibilityFaults(page): Promise<string[]> {
  await page.evaluate(axe.source);
  // Preloading would fetch the style sheet again, for checks that are not on by default.
  const { violations } = await page.evaluate('axe.run({ preload: false, resultTypes: ["violations"] })');
  return violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html.slice(0, 200)}`));
}

export function feedTexts(page): Promise<string[]> {
  return page.locator('.feed .text').allTextContents();
}

export function minutesAgo(minutes: number): string {
  return new Date(Date.now() - minutes * 60_000).toISOString();
}

export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}
