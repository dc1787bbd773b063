import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { deleteTopic } from '@undertone/store';
import { until } from '@undertone/testing';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { alertChecker } from '../src/alerts/check.js';
import { deliverDue } from '../src/alerts/deliveries.js';
import { inert } from '../src/alerts/message.js';
import { type Alert, startAlerts, webhookProblem } from '../src/index.js';
import { useScene } from './scene.js';

const scene = useScene();

async function startReceiver(answer: (response: ServerResponse) => unknown = (response) => response.end()) {
  const received: { request: IncomingMessage; text: string; alert: Alert }[] = [];
  const server = createServer(async (request, response) => {
    received.push({ request, ...((await json(request)) as { text: string; alert: Alert }) });
    answer(response);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const close = () => void server.close().closeAllConnections();
  onTestFinished(close);
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/secret-path`, received, close };
}

async function fire(url: string) {
  await scene.calmDay();
  await scene.spike();
  await alertChecker(scene.context(url))(scene.at(0));
}

function deliverAt(minute: number, url: string, timeoutMs = 30_000) {
  const clock = () => scene.at(minute).getTime();
  return deliverDue(scene.context(url), { url, timeoutMs }, new AbortController().signal, clock);
}

describe('the webhook', () => {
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
        'against 15% negative (15 of 100 posts) in the 24 hours before.',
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

describe('inert', () => {
  it.each([
    ['<@U123> & @here in #general', '&lt;＠U123&gt; &amp; ＠here in ＃general'],
    ['<https://evil.example|Pay here>', '&lt;(link)|Pay here&gt;'],
    ['evil.example/pay or evil.\u200Bexample', 'evil[.]example/pay or evil[.]example'],
    ['192.0.2.1/pay, tel:123', '192[.]0[.]2[.]1/pay, tel: 123'],
    ['one\n*two*', 'one ＊two＊'],
    ["Down since 9:30. Version 8.1 isn't OK", "Down since 9:30. Version 8.1 isn't OK"],
  ])('turns %j into %j', (text, expected) => {
    expect(inert(text)).toBe(expected);
  });

  it('leaves no mention, link or line break, however the pieces are joined', () => {
    const piece = fc.constantFrom(
      ...'< > @ ! | . : / :// https www com a 1 & ] ( \n \u200B \u202E'.split(' '),
      ' ',
    );
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 12 }), (pieces) => {
        expect(inert(pieces.join(''))).not.toMatch(/[<>@\n]|:\/\/|\w\.[a-z]|\]\(|&(?!amp;|lt;|gt;)/);
      }),
      { numRuns: 2000 },
    );
  });
});
