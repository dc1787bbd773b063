import { addScored, ApiClient, startStack } from '@undertone/testing';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { startReceiver } from '../../../packages/insights/test/receiver.js';

const START = Date.parse('2026-03-02T00:00:00Z');
const day = (count: number) => new Date(START + count * 86_400_000).toISOString();
const HOSTILE = '<script>alert(1)</script><img src=//a.example> "&" is what they all keep saying of it';

let stack, api;
beforeAll(async () => {
  stack = await startStack(['hub', 'api'], { TOPICS: 'Acme,Idle', PUBLIC_URL: 'https://mood.example' });
  api = new ApiClient(stack.url);
  const posts = Array.from({ length: 1400 }, (_, n) => {
    const isBadDay = n >= 1000 && n < 1200;
    const negative = n % 10 < (isBadDay ? 7 : 2);
    return {
      createdAt: day(n / 200),
      sentiment: negative ? 'negative' : n % 3 ? 'positive' : 'neutral',
      text: `${negative ? (isBadDay ? 'My refund never came' : 'The parcel was late') : 'The staff helped'} ${n}`,
      language: n % 2 ? 'en' : 'de',
      topics: n % 7 === 0 ? ['<b>Rival', 'Acme'] : ['Acme'],
    };
  });
  const liked = { createdAt: day(5.5), sentiment: 'negative', likes: 9, topics: ['Acme'] };
  await addScored(stack.db, [
    ...posts,
    { ...liked, text: HOSTILE, author: '<i>', url: 'javascript:alert(2)' },
  ]);
});
afterAll(() => stack.stop());

test.each([
  {},
  { from: day(4.0001), to: day(6.5) },
  { from: day(3), to: day(6), q: 'parcel', language: 'de' },
  { sentiment: 'negative' },
])('the comparison agrees with the summary for %j', async (filters) => {
  const { items } = await api.get('/v1/compare', filters);
  expect(items.map(({ topic }) => topic)).toEqual(['Acme', '<b>Rival', 'Idle']);
  const mentions = items[0].total + items[1].total;
  const before = filters.from && {
    from: new Date(2 * Date.parse(filters.from) - Date.parse(filters.to)).toISOString(),
    to: filters.from,
  };
  for (const { topic, share, previous, ...counts } of items) {
    expect(counts).toEqual(await api.get('/v1/summary', { ...filters, topic }));
    expect(share).toBeCloseTo(counts.total / mentions);
    if (before)
      expect(previous).toMatchObject(await api.get('/v1/summary', { ...filters, ...before, topic }));
    else expect(previous).toBeNull();
  }
  expect((await api.get('/v1/compare', { ...filters, topic: 'Acme' })).items).toEqual([items[0]]);
});

test('a change carries the theme that is new in it', async () => {
  const { items } = await api.get('/v1/changes', { topic: 'Acme' });
  expect(items).toMatchObject([{ from: day(5), direction: 'worse' }]);
  expect(items[0].themes.map(({ q }) => q).join()).toMatch(/refund/);
});

test('the report has the figures and the change, and needs nothing else', async () => {
  const { headers, body } = await api.call('GET', `/v1/report?from=${day(0)}&to=${day(7)}`);
  expect(headers.get('content-type')).toBe('text/html; charset=utf-8');
  expect(headers.get('content-security-policy')).toMatch(/^default-src 'none'; style-src 'unsafe-inline'/);
  expect(body).toContain('2 Mar 2026 to 8 Mar 2026');
  expect(body).toContain('>1,401</b> posts');
  expect(body).toMatch(/The mood turned worse for <bdi>Acme.*7 Mar 2026.*7[01]% negative/s);
  expect(body).toContain('&#60;script&#62;alert(1)');
  expect(body).toContain('href="https://mood.example/?from=');
  expect(body).not.toMatch(/<(script|img|link|i|b>Rival)\b|javascript:|NaN|undefined/);
});

test.each([
  'topic=%3Cscript%3E',
  'from=0001-01-01&to=9999-12-31&timezone=Asia/Kathmandu',
  `from=${day(1)}&to=${day(1)}`,
  `from=${day(0)}&to=${day(0.00001)}`,
  'from=9999-01-01',
  'sentiment=positive&q=staff',
])('the report copes with %s', async (query) => {
  const { status, body } = await api.call('GET', `/v1/report?${query}`);
  expect(status).toBe(200);
  expect(body).not.toMatch(/<script|NaN|undefined|Invalid/);
});

test('a test message says what came back, or what to set', async () => {
  expect(await api.call('POST', '/v1/alerts/test')).toMatchObject({
    status: 409,
    body: { detail: expect.stringContaining('ALERT_WEBHOOK_URL') },
  });

  const statuses = [204, 404];
  const { url, received } = await startReceiver((response) => response.writeHead(statuses.shift()!).end());
  const other = await startStack(['api'], { ALERT_WEBHOOK_URL: new URL('/api/webhooks/1/secret', url).href });
  onTestFinished(() => other.stop());
  const send = () => new ApiClient(other.url).post('/v1/alerts/test');
  expect(await send()).toEqual({ delivered: true, status: 204, format: 'discord', problem: null });
  expect(received[0]!.content).toContain('test message');
  expect(await send()).toMatchObject({
    delivered: false,
    status: 404,
    problem: expect.not.stringContaining('secret'),
  });
});
