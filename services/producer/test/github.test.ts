import { until } from '@undertone/testing';
import { type GitHubStandIn, startGitHubStandIn } from '@undertone/testing/github-stand-in';
import { beforeEach, expect, test } from 'vitest';
import { open } from '../src/sources/github/index.js';
import { proseOf } from '../src/sources/github/prose.js';
import { daysAgo, numbered, sourceHarness } from './harness.js';

const source = sourceHarness('github', open);
let hub: GitHubStandIn;

beforeEach(async () => {
  hub = await startGitHubStandIn();
  await source.topic('Acme');
  return () => hub.stop();
});

const start = (env = {}) =>
  source.start({ GITHUB_URL: hub.url, POLL_SECONDS: '0.1', BACKFILL_DAYS: '30', ...env });

test('takes public issues by people, who mention the term outside their logs', async () => {
  const issue = hub.post('Acme hangs', { body: 'Since Monday.', reactions: { '+1': 4 } });
  hub.post('Acme plans', { private: true });
  hub.post('Bump acme', { user: { login: 'helper[bot]', type: 'Bot' } });
  hub.post('A crash', { body: '```\nloading acme\n```' });
  start({ GITHUB_TOKEN: hub.token });
  await source.history('done');
  expect(source.posts()).toMatchObject([
    { id: String(issue.id), text: 'Acme hangs\n\nSince Monday.', likes: 4 },
  ]);
});

test('reads past 1,000 results within the rate limit', async () => {
  hub.rateWindow = { requests: 12, ms: 300 };
  numbered(1100, 'Acme').forEach((title, n) => hub.post(title, { at: daysAgo(4 + n / 100) }));
  start();
  await source.history('done');
  expect(source.texts()).toHaveLength(1100);
  expect(hub.requests.filter(({ status }) => status !== 200)).toEqual([]);
});

test('keeps its place when a search is incomplete', async () => {
  hub.post('Acme hangs');
  hub.intercept = () => [200, { total_count: 0, incomplete_results: true, items: [] }];
  start();
  await source.status('running', /left issues out/);
  await source.history('reading');
  hub.intercept = () => undefined;
  await until(() => source.posts().length > 0);
});

test('names a refused token, and waits at a limit that comes without headers', async () => {
  const first = start({ GITHUB_TOKEN: 'outdated' });
  await source.status('paused', /401.*GITHUB_TOKEN/);
  await first.stop();
  hub.intercept = () => [403, { message: 'You have exceeded a secondary rate limit' }];
  start();
  await source.status('throttled', /rate limit/);
});

test('leaves out templates, code and logs', () => {
  const body = [
    '<!-- Thanks for reporting! -->',
    '### What happened?',
    'It **freezes** after the [update](https://a.example/1).![shot](https://a.example/2.png)',
    '',
    '**Expected behaviour**',
    '_No response_',
    '- [x] I searched for duplicates',
    '```sh',
    'fatal error',
    '```',
    '<details><summary>Log</summary>\nfailed\n</details>',
    '2026-01-02 10:00:00 ERROR failed',
    '  at run (main.js:1:2)',
    'Please help.',
    '~~~',
    'never closed',
  ].join('\r\n');
  expect(proseOf(body)).toBe('It freezes after the update.\n\nPlease help.');
});
