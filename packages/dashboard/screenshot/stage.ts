import { alertChecker, CHECK_EVERY_MS } from '@undertone/insights';
import { whileAlone } from '@undertone/store';
import { type Stack, testLog, until } from '@undertone/testing';
import { INCIDENT_MINUTES, tellStory } from './story.js';

/** Sends the story through the pipeline, then runs the alert checks that would have run as it unfolded. */
export async function stageStory({ url, db, settings }: Stack): Promise<void> {
  const now = Date.now();
  const posts = tellStory(now);
  const check = alertChecker({ db, settings, log: testLog });

  // The lock keeps the API's own check from finding the incident first, and late.
  let staged = false;
  while (!staged) {
    await whileAlone(db, 'alerts', async () => {
      for (let at = 0; at < posts.length; at += 1000) await send(url, posts.slice(at, at + 1000));
      await until(async () => (await countScored(url)) >= posts.length, { timeoutMs: 180_000 });
      for (let time = now - INCIDENT_MINUTES * 60_000; time < now; time += CHECK_EVERY_MS)
        await check(new Date(time));
      staged = true;
    });
  }
}

async function send(url: string, posts: object[]): Promise<void> {
  const headers = { 'Content-Type': 'application/json' };
  const response = await fetch(`${url}/v1/posts`, { method: 'POST', headers, body: JSON.stringify(posts) });
  if (!response.ok) throw new Error(await response.text());
}

async function countScored(url: string): Promise<number> {
  return ((await (await fetch(`${url}/v1/summary`)).json()) as { total: number }).total;
}
