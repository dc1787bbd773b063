import { listSourceStatuses, NO_PRODUCER, saveSourceStatus, switchSources } from '@undertone/store';
import { type Stack, startStack, until } from '@undertone/testing';
import { startBlueskyStandIn } from '@undertone/testing/bluesky-stand-in';
import { startMastodonStandIn } from '@undertone/testing/mastodon-stand-in';
import { startXStandIn } from '@undertone/testing/x-stand-in';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';

let stack: Stack;
beforeAll(async () => void (stack = await startStack(['hub', 'consumer'])));
afterAll(() => stack.stop());

async function stoppedAfterTest<T extends { stop(): Promise<void> }>(starting: Promise<T>) {
  const running = await starting;
  onTestFinished(() => running.stop());
  return running;
}

const producer = (env: Record<string, string>) => stoppedAfterTest(stack.start('producer', env));
const arrived = async (source: string) =>
  (await stack.db.query('select * from inbox where source = $1 order by version', [source])).rows;
const textsOf = async (source: string) => (await arrived(source)).map(({ text }) => text);

test('the test source sends its first message at once, and shows as stopped afterwards', async () => {
  const running = await producer({ SOURCES: 'test', TOPICS: 'Azure', TEST_INTERVAL_MS: '3600000' });
  await until(async () => (await arrived('test')).length > 0);
  expect(await arrived('test')).toMatchObject([
    { text: 'Azure is the greatest!', language: null, topics: ['Azure'] },
  ]);
  await running.stop();
  expect(await listSourceStatuses(stack.db)).toEqual([
    { name: 'test', state: 'paused', reason: NO_PRODUCER, resumesAt: null },
  ]);
});

test('a missing messages file stops the start', () =>
  expect(producer({ SOURCES: 'test', TEST_MESSAGES_FILE: 'absent.txt' })).rejects.toThrow(
    /TEST_MESSAGES_FILE/,
  ));

test('a source whose producer was killed does not show as running', async () => {
  await saveSourceStatus(stack.db, { name: 'test', state: 'running', reason: null, resumesAt: null });
  await stack.db.query(`update source_statuses set seen_at = now() - interval '11 seconds'`);
  expect(await listSourceStatuses(stack.db)).toMatchObject([{ state: 'paused', reason: NO_PRODUCER }]);
});

test('sources run side by side, one that is paused stops no other, and a replay undoes nothing', async () => {
  const sky = await stoppedAfterTest(startBlueskyStandIn());
  const mastodon = await stoppedAfterTest(startMastodonStandIn());
  mastodon.post('Hello', 'Azure');
  await producer({ SOURCES: 'x,bluesky,mastodon', BLUESKY_URL: sky.url, MASTODON_URL: mastodon.url });
  await until(() => sky.connections.length > 0);
  sky.commit('create', { text: 'Azure, first draft' }, { rkey: 'edited' });
  sky.commit('update', { text: 'Second draft', tags: ['Azure'] }, { rkey: 'edited' });
  sky.commit('create', { text: 'Azure, regretted' }, { rkey: 'deleted' });
  sky.commit('delete', undefined, { rkey: 'deleted' });
  sky.commit('create', { text: 'Azure spam' }, { did: 'did:plc:spam' });
  sky.account('did:plc:spam', 'takendown');
  await until(async () => (await textsOf('bluesky')).join() === 'Second draft');
  sky.dropConnections();
  sky.commit('create', { text: 'Azure, after the drop' });
  await until(async () => (await textsOf('bluesky')).join() === 'Second draft,Azure, after the drop');

  expect((await arrived('bluesky'))[0].topics).toEqual(['Azure']);
  await until(async () => (await textsOf('mastodon')).join() === 'Hello #Azure');
  await until(async () => (await listSourceStatuses(stack.db))[0]!.state === 'running');
  expect(await listSourceStatuses(stack.db)).toMatchObject([
    { name: 'bluesky' },
    { name: 'mastodon', state: 'running' },
    { name: 'x', state: 'paused', reason: expect.stringContaining('X_BEARER_TOKEN') },
  ]);
});

test('two replicas buy each post once, through a lost lock and a takeover', async () => {
  const x = await stoppedAfterTest(startXStandIn());
  const env = { SOURCES: 'x', X_API_URL: x.url, X_BEARER_TOKEN: x.token, X_POLL_SECONDS: '0.05' };
  const posted = async (count: number) => {
    x.post(`Azure ${count}`);
    await until(async () => (await arrived('x')).length === count);
  };
  const first = await producer(env);
  await posted(1);

  // The lock's connection breaks while a page is on its way.
  let broken: number | null = 0;
  x.intercept = async () => {
    x.intercept = () => undefined;
    const { rowCount } = await stack.db.query(
      `select pg_terminate_backend(pid) from pg_stat_activity join pg_locks using (pid)
       where datname = current_database() and state = 'idle' and locktype = 'advisory'`,
    );
    broken = rowCount;
    return undefined;
  };
  await posted(2);
  await posted(3);
  await producer(env);
  await posted(4);
  await first.stop();
  await posted(5);
  expect(broken).toBeGreaterThan(0);
  expect(x.billed).toBe(5);
});

test('replicas with different sources and keys run side by side, and a restart keeps the switches', async () => {
  const x = await stoppedAfterTest(startXStandIn());
  const sky = await stoppedAfterTest(startBlueskyStandIn());
  const running = (names: string) =>
    until(async () => {
      const statuses = await listSourceStatuses(stack.db);
      return statuses.map(({ name, state }) => (state === 'running' ? name : state)).join() === names;
    });
  const free = { SOURCES: 'bluesky', BLUESKY_URL: sky.url };
  const first = await producer(free);
  await producer({ SOURCES: 'x', X_API_URL: x.url, X_BEARER_TOKEN: x.token });
  await running('bluesky,x');

  await switchSources(stack.db, ['feeds'], true);
  await running('bluesky,feeds,x');
  await first.stop();
  await running('paused,feeds,x');
  await producer(free);
  await running('bluesky,feeds,x');
});
