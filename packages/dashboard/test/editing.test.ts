import { addScored, type Stack, startStack, until } from '@undertone/testing';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { accessibilityFaults, feedTexts, minutesAgo, noChromium, times, useBrowser } from './browser.js';

describe.skipIf(noChromium)('changing stored posts in Chromium', () => {
  const open = useBrowser();
  let stack: Stack;
  const api = async (path: string) => (await fetch(`${stack.url}/v1/${path}`)).json();

  beforeAll(async () => {
    stack = await startStack(['hub', 'consumer', 'api'], { TOPICS: 'Acme' });
    await addScored(stack.db, [
      ...times(3, (n) => ({
        text: `Globex is hiring ${n}`,
        author: 'recruiter',
        createdAt: minutesAgo(n + 9),
      })),
      {
        text: 'Globex lost my order',
        sentiment: 'negative',
        rating: 1,
        likes: 1200,
        createdAt: minutesAgo(5),
      },
      { id: 'a/b?', text: 'Thanks for nothing, Globex', sentiment: 'positive', createdAt: minutesAgo(1) },
      ...times(60, (n) => ({ source: 'liked', text: `Liked ${n}`, likes: n, createdAt: minutesAgo(n + 20) })),
    ]);
  });
  afterAll(() => stack?.stop());

  it('previews a topic, applies it to stored posts, and corrects, mutes and deletes them', async () => {
    const page = await open(`${stack.url}/?topic=Globex`);
    const click = (name) => page.getByRole('button', { name, exact: true }).click();
    const edit = (text) =>
      page.locator('.feed .post', { hasText: text }).getByRole('button', { name: 'Edit' }).click();
    const total = async () => (await api('summary?topic=Globex')).total;
    const corrected = () => api('posts/http/a%2Fb%3F');

    await click('Topics');
    await click('Add a topic');
    await page.getByLabel('Name').fill('Globex');
    await page.getByText('Matches 5 of 65 stored posts: 5 gained, 0 lost.').waitFor();
    await page.getByLabel('Muted authors').fill('recruiter');
    await page.getByText('Matches 2 of 65 stored posts').waitFor();
    expect(await total()).toBe(0);
    await page.getByLabel('Muted authors').fill('');
    await click('Save');
    await page.getByRole('button', { name: 'Edit Globex' }).waitFor();
    await page.keyboard.press('Escape');
    await until(async () => (await feedTexts(page)).length === 5);
    await page.getByRole('img', { name: '1 of 5 stars' }).waitFor();
    await page.getByRole('img', { name: '1,200 likes' }).waitFor();

    await edit('Thanks for nothing');
    await click('Negative');
    await page.getByText('Corrected', { exact: true }).waitFor();
    await until(async () => (await page.locator('.figures .value').nth(1).innerText()) === '40%');
    expect(await accessibilityFaults(page)).toEqual([]);
    await page.getByRole('group', { name: 'Correct the topics' }).getByText('Globex').click();
    await page.getByText('Removed from Globex.').waitFor();
    expect(await corrected()).toMatchObject({ sentiment: 'negative', topics: [], corrected: true });
    await click('Undo');
    await page.locator('.toast').waitFor({ state: 'detached' });
    expect(await corrected()).toMatchObject({ sentiment: 'negative', topics: ['Globex'], corrected: true });
    await click('Take back the correction');
    await page.getByText('The correction is taken back.').waitFor();
    expect(await corrected()).toMatchObject({ sentiment: 'positive', corrected: false });

    await edit('hiring 0');
    await click('Mute this author');
    await until(async () => (await total()) === 2);
    await click('Undo');
    await until(async () => (await total()) === 5);

    await edit('lost my order');
    await click('Delete');
    await click('Yes, delete it for good');
    await page.getByText('The post is deleted.').waitFor();
    expect(await feedTexts(page)).not.toContain('Globex lost my order');
    expect(await total()).toBe(4);
  });

  it('orders the feed, and pages on in that order', async () => {
    const page = await open(`${stack.url}/?source=liked`);
    await page.getByLabel('Order').selectOption('Most liked');
    await until(async () => (await feedTexts(page))[0] === 'Liked 59');
    await page.getByRole('button', { name: 'Show more posts' }).click();
    await until(async () => (await feedTexts(page)).length === 60);
    expect(await feedTexts(page)).toEqual(times(60, (n) => `Liked ${59 - n}`));
  });
});
