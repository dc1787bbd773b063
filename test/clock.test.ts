import { connectHub } from '@undertone/hub';
import { purgePosts, watchClock } from '@undertone/store';
import { ApiClient, startStack, testLog, undertone, until } from '@undertone/testing';
import { startXStandIn } from '@undertone/testing/x-stand-in';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';

const HOUR_MS = 3_600_000;
const FAST_CLOCK = `--import=data:text/javascript,Date.now=(now=>()=>now()+${HOUR_MS})(Date.now)`;

let stack, api, consumer, service;
beforeAll(async () => {
  stack = await startStack(['hub', 'worker']);
  consumer = await stack.start('consumer');
  api = new ApiClient(stack.url);
});
afterAll(() => stack.stop());

const texts = async (source) => (await api.get('/v1/posts', { source })).items.map((post) => post.text);
async function send(post) {
  await api.post('/v1/posts', post);
  await api.settled();
}

test('an edit wins over a post that was sent while the clock was fast', async ({ onTestFinished }) => {
  const fast = undertone(['run', 'api'], { ...stack.env, NODE_OPTIONS: FAST_CLOCK });
  onTestFinished(() => fast.kill('SIGKILL'));
  await until(() => fast.output().includes('Dashboard'));
  await send({ id: 'e', text: 'First' });
  expect(Date.parse((await api.get('/v1/posts/http/e')).createdAt)).toBeGreaterThan(Date.now() + HOUR_MS / 2);
  await fast.kill('SIGKILL');

  service = await stack.start('api');
  await send({ id: 'e', text: 'Second' });
  const edited = await api.get('/v1/posts/http/e');
  expect(edited.text).toBe('Second');
  expect(Date.parse(edited.createdAt)).toBeLessThanOrEqual(Date.now());
});

test('a deletion covers what the hub held, whatever the times of the events', async () => {
  await send({ source: 'reviews', text: 'Stored' });
  await consumer.stop();
  await api.post('/v1/posts', { source: 'reviews', text: 'Unread' });
  await stack.db.query(`update posts set enqueued_at = enqueued_at + interval '1 hour'`);
  await stack.db.query(`update local_hub.batches set enqueued_at = enqueued_at + interval '1 hour'`);
  expect((await api.call('DELETE', '/v1/posts?source=reviews')).body).toEqual({ deleted: 1 });

  await stack.db.query('delete from checkpoints');
  consumer = await stack.start('consumer');
  await send({ source: 'reviews', text: 'New' });
  expect(await texts('reviews')).toEqual(['New']);
  expect((await api.status()).failures).toBe(0);
});

test('a marker that is dated in the future lists what it turns away, and lets later posts in', async () => {
  await consumer.stop();
  await purgePosts(stack.db, { source: 'dated' });
  await stack.db.query(`update purges set until = until + interval '1 hour'`);
  await api.post('/v1/posts', { source: 'dated', id: 'doubtful', text: 'Before or after?' });

  consumer = await stack.start('consumer');
  await api.settled();
  await send({ source: 'dated', text: 'After' });
  expect(await texts('dated')).toEqual(['After']);
  expect((await api.get('/v1/failures')).items).toMatchObject([
    { kind: 'refused', reason: expect.stringMatching(/dated\/doubtful .* clock/), text: null },
  ]);
});

test("an author's deletion takes their posts from the future too", async () => {
  await send({ source: 'network', author: 'gone', text: 'Early' });
  await stack.db.query(
    `update posts set enqueued_at = enqueued_at + interval '1 hour' where author = 'gone'`,
  );
  const hub = connectHub(stack.settings.hub);
  await hub.publish([{ type: 'delete', source: 'network', author: 'gone', version: 1 }]);
  await hub.close();
  await api.settled();
  expect(await texts('network')).toEqual([]);
});

test('the status answers when the clock goes back under a running API', async ({ onTestFinished }) => {
  await api.status();
  const now = Date.now;
  const clock = vi.spyOn(Date, 'now').mockImplementation(() => now() - HOUR_MS);
  onTestFinished(() => clock.mockRestore());
  expect((await api.status()).hub.state).toBe('running');
});

test('stored waits and signs of life go back with the clock', async () => {
  await service.stop();
  await stack.db.query(`
    update clock set seen_at = now() + interval '1 hour';
    insert into heartbeats values ('dead', 'worker', now() + interval '59 minutes', '{}');
    update azure_features set next_slot = now() + interval '1 hour', retry_at = now() + interval '61 minutes'`);
  await (await watchClock({ db: stack.db, log: testLog })).stop();
  const minutes = (time) => `round(date_part('epoch', ${time} - now()) / 60)::int`;
  const { rows } = await stack.db.query(
    `select distinct ${minutes('seen_at')} as seen, ${minutes('next_slot')} as slot, ${minutes('retry_at')} as retry
     from heartbeats, azure_features where instance = 'dead'`,
  );
  expect(rows).toEqual([{ seen: -1, slot: 0, retry: 1 }]);
});

test('a source goes on polling when the clock goes back under it', async ({ onTestFinished }) => {
  const x = await startXStandIn();
  const env = { SOURCES: 'x', X_API_URL: x.url, X_BEARER_TOKEN: x.token, X_POLL_SECONDS: '0.2' };
  const producer = await stack.start('producer', env);
  onTestFinished(() => producer.stop().then(() => x.stop()));
  await until(() => x.requests.length > 0);

  const now = Date.now;
  const clock = vi.spyOn(Date, 'now').mockImplementation(() => now() - HOUR_MS);
  onTestFinished(() => clock.mockRestore());
  const before = x.requests.length;
  await until(() => x.requests.length > before + 2);
  expect(x.requests.at(-1).status).toBe(200);
});
