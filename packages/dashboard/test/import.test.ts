import { type Stack, startStack, until } from '@undertone/testing';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { accessibilityFaults, noChromium, useBrowser } from './browser.js';

describe.skipIf(noChromium)('importing in Chromium', () => {
  const open = useBrowser();
  let stack: Stack;
  const stored = async () =>
    (await (await fetch(`${stack.url}/v1/posts`)).json()).items.map(({ text }) => text).sort();

  beforeAll(async () => void (stack = await startStack()));
  afterAll(() => stack?.stop());

  it('asks which column is the text, previews it, imports it and undoes that', async () => {
    await fetch(`${stack.url}/v1/posts`, { method: 'POST', body: JSON.stringify({ text: 'Sent before' }) });
    const page = await open(stack.url, { failedRequests: true });
    const click = (name) => page.getByRole('button', { name, exact: true }).click();
    const csv = [
      'Sent,Name,Stars,What went well?,What did not?',
      '2025-05-13 09:30,Oda,4,The brakes are very sharp,The <b>saddle</b> creaks on hills',
      '2025-05-14 10:00,Lev,2,It is light to carry,It came with a bent wheel',
    ].join('\n');
    await click('Import');
    await page
      .locator('[type=file]')
      .setInputFiles({ name: 'survey.csv', mimeType: 'text/csv', buffer: Buffer.from(csv) });
    await page.getByText('More than one column could hold the text').waitFor();
    await page.getByLabel('Text column').selectOption('What did not?');
    const preview = page.getByRole('list', { name: 'The first posts' });
    await preview.getByText('The saddle creaks on hills').waitFor();
    await page.getByLabel('Author column').selectOption('none');
    await preview.getByText('Oda').waitFor({ state: 'detached' });
    expect(await accessibilityFaults(page)).toEqual([]);
    expect((await (await fetch(`${stack.url}/v1/imports`)).json()).items).toEqual([]);

    await click('Import this file');
    await page.getByText('Accepted 2 of 2 rows.').waitFor();
    await until(async () => (await stored()).length === 3);
    await click('Undo survey.csv');
    await click('Yes, undo it');
    await page.getByText('survey.csv').first().waitFor({ state: 'detached' });
    expect(await stored()).toEqual(['Sent before']);
  });
});
