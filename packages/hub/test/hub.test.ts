import { once } from 'node:events';
import { EventHubProducerClient } from '@azure/event-hubs';
import { postEvent, readSettings } from '@undertone/core';
import { startProxy, startStack, testLog, until } from '@undertone/testing';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { createBroker } from '../../../infra/local-hub/src/broker.js';
import { EventLog } from '../../../infra/local-hub/src/event-log.js';
import { Refusal } from '../../../infra/local-hub/src/feed.js';
import { checkHub, connectHub, HubError, subscribe } from '../src/index.js';

let stack;
beforeAll(async () => (stack = await startStack(['hub'])));
afterAll(() => stack.stop());

const posts = (count, text = 'A post') =>
  Array.from({ length: count }, (_, n) => postEvent({ text }, { source: 'http', id: String(n), version: 1 }));
const settingsFor = (env) => readSettings({ ...stack.env, ...env }).hub;
const held = async (hub) => (await hub.describe()).ranges.reduce((sum, { last }) => sum + last + 1, 0);

function connect(env = {}) {
  const hub = connectHub(settingsFor(env));
  onTestFinished(() => hub.close());
  return hub;
}

test('more than fits one batch is sent whole, the largest post too', async () => {
  const hub = connect();
  const before = await held(hub);
  await hub.publish([...posts(2000), ...posts(3, '\x01'.repeat(32_768))]);
  expect(await held(hub)).toBe(before + 2003);
});

test('a cut connection is not noticed by the caller', async () => {
  const proxy = await startProxy(() => Number(stack.env.HUB_PORT));
  onTestFinished(() => proxy.stop());
  const hub = connect({ HUB_PORT: String(proxy.port) });
  await hub.publish(posts(1));
  const before = await held(hub);
  proxy.cut();
  await hub.publish(posts(1));
  expect(await held(hub)).toBe(before + 1);
});

test('a throttled send waits and tries again', async () => {
  const events = await EventLog.open(stack.db);
  const { append } = events;
  let refusals = 0;
  events.append = (batch) =>
    refusals++ < 3 ? Promise.reject(new Refusal('com.microsoft:server-busy', 'Busy')) : append(batch);
  const server = createBroker('posts', events, testLog).listen({ host: '127.0.0.1', port: 0 });
  await once(server, 'listening');
  onTestFinished(() => void server.close());

  const hub = connect({ HUB_PORT: String(server.address().port) });
  const before = await held(hub);
  await hub.publish(posts(5));
  expect([refusals, await held(hub)]).toEqual([4, before + 5]);
});

test('a hub that is away, or has another name, gives cause and remedy', async () => {
  await expect(connect({ HUB_PORT: '1' }).publish(posts(1))).rejects.toThrow(
    /ECONNREFUSED.*hub service is running/,
  );
  await expect(connect({ EVENTHUB_NAME: 'other' }).publish(posts(1))).rejects.toThrow(/EVENTHUB_NAME/);
  await expect(checkHub(settingsFor({ HUB_PORT: '1' }))).rejects.toThrow(HubError);
  expect(await checkHub(settingsFor({}))).toMatch(/4 partitions/);
});

test('where port 5671 seems closed, the way round it is named', async () => {
  const closed = {
    EVENTHUB_NAMESPACE: 'localhost:1',
    EVENTHUB_SAS_KEY_NAME: 'name',
    EVENTHUB_SAS_KEY: 'key',
  };
  await expect(connect(closed).describe()).rejects.toThrow(/5671.*EVENTHUB_TRANSPORT=websockets/);
  await expect(connect({ ...closed, EVENTHUB_TRANSPORT: 'websockets' }).describe()).rejects.toThrow(
    /ECONNREFUSED.*port 443/,
  );
});

test('a subscription that has waited often ends at a burst, before the client buffers it', async () => {
  const events = await EventLog.open(stack.db);
  const producer = new EventHubProducerClient(stack.settings.hub.access.connectionString, 'posts');
  onTestFinished(() => producer.close());
  const send = (count) => producer.sendBatch(Array(count).fill({ body: 'x' }), { partitionId: '3' });

  let received = 0;
  let ending;
  const offset = String((await events.range(3)).next - 1);
  const subscription = subscribe(
    stack.settings.hub,
    { partition: '3', offset },
    {
      onEvents: async (batch) => void (received += batch.length),
      onEnd: (error) => (ending = { error }),
    },
  );
  onTestFinished(() => subscription.stop());
  for (let sent = 1; sent <= 25; sent++) {
    await send(1);
    await until(() => received === sent, { everyMs: 5 });
  }
  expect(ending).toBeUndefined();

  await send(10_000);
  expect(await until(() => ending)).toEqual({ error: undefined });
  expect(received).toBeLessThan(10_000);
});
