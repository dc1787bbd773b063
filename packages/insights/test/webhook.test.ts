import { deleteTopic, purgePosts, saveTopic } from '@undertone/store';
import { until } from '@undertone/testing';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { alertChecker } from '../src/alerts/check.js';
import { startAlerts, webhookProblem } from '../src/index.js';
import { deliverDue } from '../src/webhook/deliveries.js';
import { queueDueDigest } from '../src/webhook/digest.js';
import { queueNewPosts } from '../src/webhook/new-posts.js';
import { webhookOf } from '../src/webhook/send.js';
import { startReceiver } from './receiver.js';
import { DAY, useScene } from './scene.js';

const scene = useScene();

async function fire(url: string) {
  await scene.calmDay();
  await scene.spike();
  await alertChecker(scene.context(url))(scene.at(0));
}

function deliverAt(minute: number, url: string, timeoutMs = 30_000) {
  const clock = () => scene.at(minute).getTime();
  const context = scene.context(url, { PUBLIC_URL: 'https://mood.example/team/' });
  return deliverDue(
    context,
    { ...webhookOf(context.settings)!, timeoutMs },
    new AbortController().signal,
    clock,
  );
}

describe('the webhook', () => {
  it('is asked for if DIGEST is set without it', async () => {
    const context = scene.context(undefined, { DIGEST: 'daily' });
    const warn = vi.spyOn(context.log, 'warn');
    onTestFinished(() => warn.mockRestore());
    await startAlerts(context).stop();
    expect(warn).toHaveBeenCalledWith(expect.stringContaining('ALERT_WEBHOOK_URL'));
  });

  it('hears of an alert and its end once each, from two replicas', async () => {
    const { url, received } = await startReceiver();
    await scene.calmDay();
    await scene.spike();
    await scene.add(-1, { negative: 1 }, { text: 'login outage <!channel> https://evil.example' });
    const replicas = [1, 2].map(() => startAlerts(scene.context(url.replace('//', '//me:p%40ss@')), 50));
    try {
      await until(() => received.length > 0);
      await deleteTopic(scene.db, 'Azure');
      await until(() => received.length > 1);
    } finally {
      await Promise.all(replicas.map((replica) => replica.stop()));
    }

    expect(received.map(({ alert }) => alert.state)).toEqual(['firing', 'resolved']);
    expect(received[0]!.text.split('\n').slice(0, 3)).toEqual([
      'The mood about *Azure* has turned: 76% negative (31 of 41 posts) in the last 15 minutes, ' +
        'against 15% negative (15 of 100 posts) in the 5 hours before.',
      'Driven by: login outage',
      '> login outage &lt;!channel&gt; (link)',
    ]);
    expect(received[0]!.request.headers.authorization).toBe(`Basic ${btoa('me:p@ss')}`);
    expect(received[1]!.text).toMatch(/^Resolved: .* the topic was deleted/);
  });

  it('is retried, in order and no sooner than it asks', async () => {
    let status = 429;
    const { url, received } = await startReceiver((response) =>
      response.writeHead(status, { 'retry-after': 120 }).end(),
    );
    await fire(url);
    await deliverAt(0, url);
    expect(await webhookProblem(scene.db)).toMatch(/it answered 429.*ALERT_WEBHOOK_URL/);

    status = 200;
    await deleteTopic(scene.db, 'Azure');
    await alertChecker(scene.context(url))(scene.at(1));
    await deliverAt(1, url);
    expect(received).toHaveLength(1);
    for (const minute of [3, 4, 5]) await deliverAt(minute, url);
    expect(received.map(({ alert }) => alert.state)).toEqual(['firing', 'firing', 'resolved']);
    expect(await webhookProblem(scene.db)).toBeNull();
  });

  it('is not followed elsewhere, and is given up after a day', async () => {
    const { url, received } = await startReceiver((response) =>
      response.writeHead(307, { location: '/other' }).end(),
    );
    await fire(url);
    for (const minute of [0, 1441, 1500]) await deliverAt(minute, url);
    expect(received.map(({ request }) => request.url)).toEqual(['/secret-path', '/secret-path']);
    expect(await webhookProblem(scene.db)).toMatch(/307, a redirect.*given up/);
  });

  it('is reported, without its URL, when it hangs or is away', async () => {
    const { url, close } = await startReceiver(() => undefined);
    await fire(url);
    await deliverAt(0, url, 100);
    expect(await webhookProblem(scene.db)).toMatch(/did not answer within 0.1 s/);
    close();
    await deliverAt(1, url);
    expect(await webhookProblem(scene.db)).toMatch(/could not be reached/);
    expect(await webhookProblem(scene.db)).not.toMatch(/127\.0|secret-path/);
  });
});

describe("a topic's new posts", () => {
  async function follow(notify: 'negative' | 'all') {
    await scene.add(-1, { negative: 1 }, { text: 'From before' });
    await queueNewPosts(scene.db, scene.at(0));
    await saveTopic(scene.db, { name: 'Azure', terms: ['Azure'], exclude: [], languages: [], notify });
    return startReceiver();
  }

  it('are one message for a burst, without those deleted meanwhile', async () => {
    const { url, received } = await follow('negative');
    for (const minute of [0, 0.1, 0.2]) {
      await scene.add(minute, { negative: 10, positive: 2 }, { author: `writer${minute}` });
      await queueNewPosts(scene.db, scene.at(minute));
      await deliverAt(minute + 0.1, url);
    }
    await purgePosts(scene.db, { author: 'writer0' });
    for (const minute of [1, 2]) await deliverAt(minute, url);

    expect(received).toMatchObject([{ topic: 'Azure', total: 20 }]);
    expect(JSON.stringify(received[0]!.posts)).not.toMatch(/"writer0"|From before/);
    const lines = received[0]!.text.split('\n');
    expect([lines[0], ...lines.slice(-2)]).toEqual([
      '20 new negative posts about *Azure*',
      '… and 10 more',
      '<https://mood.example/team/?topic=Azure&amp;sentiment=negative|Open the dashboard>',
    ]);
  });

  it('go once a minute while they keep coming', async () => {
    const { url, received } = await follow('all');
    for (let step = 0; step < 20; step++) {
      await scene.add(0, { positive: 1 });
      await queueNewPosts(scene.db, scene.at(step / 8));
      await deliverAt(step / 8, url);
    }
    expect(received.map(({ total }) => total)).toEqual([9, 9]);
  });

  it('leave out imports, history, samples, edits, old posts and other topics', async () => {
    const { url, received } = await follow('all');
    await scene.add(0, { negative: 1 }, { id: 'edited', bulk: true });
    await scene.add(0, { negative: 1 }, { id: 'edited' });
    for (const fields of [
      { bulk: true },
      { history: true, bulk: true },
      { source: 'test' },
      { topics: ['Teams'] },
    ])
      await scene.add(0, { negative: 1 }, fields);
    await scene.add(-30 * DAY, { negative: 1 }, { enqueuedAt: scene.at(0).toISOString() });
    await queueNewPosts(scene.db, scene.at(0));
    await deliverAt(2, url);
    expect(received).toEqual([]);
  });

  it('send nothing once all are deleted', async () => {
    const { url, received } = await follow('all');
    await scene.add(0, { negative: 2 });
    await queueNewPosts(scene.db, scene.at(0));
    await purgePosts(scene.db, { source: 'http' });
    await deliverAt(2, url);
    expect(received).toEqual([]);
  });
});

describe('the digest', () => {
  it('goes once for each period, whoever asks and however often', async () => {
    const { url, received } = await startReceiver();
    scene.start = Date.parse('2026-03-04T00:00:00Z');
    await queueDueDigest(scene.db, 'daily', scene.at(-DAY));
    await scene.spread(-6 * DAY, -DAY, 500, 0.1);
    await scene.spread(-DAY, 0, 100, 0.6);
    for (const minute of [1, 600, DAY + 1]) {
      await Promise.all([1, 2].map(() => queueDueDigest(scene.db, 'daily', scene.at(minute))));
      await deliverAt(minute, url);
    }
    expect(received.map(({ text }) => text.split('\n')[0])).toEqual([
      '*Daily digest for Tuesday 3 March*: 100 posts, 40% positive, 60% negative (10% before).',
      '*Daily digest for Wednesday 4 March*: no posts.',
    ]);
    expect(received[0]!.text).toMatch(/\nThe mood turned worse for \*Azure\* on .*against 10% before/);
  });

  it('is not sent for the samples alone', async () => {
    const { url, received } = await startReceiver();
    await scene.add(-DAY, { negative: 3 }, { source: 'test' });
    await queueDueDigest(scene.db, 'daily', scene.at(0));
    await deliverAt(0, url);
    expect(received).toEqual([]);
  });

  it('covers the week from Monday', async () => {
    const { url, received } = await startReceiver();
    scene.start = Date.parse('2026-03-04T00:00:00Z');
    await scene.add(-5 * DAY, { negative: 1 });
    for (const minute of [0, DAY]) {
      await queueDueDigest(scene.db, 'weekly', scene.at(minute));
      await deliverAt(minute, url);
    }
    expect(received).toMatchObject([
      { digest: { from: '2026-02-23T00:00:00.000Z', to: '2026-03-02T00:00:00.000Z', summary: { total: 1 } } },
    ]);
  });
});
