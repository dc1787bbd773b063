import { earliestEventPosition, EventHubConsumerClient, EventHubProducerClient } from '@azure/event-hubs';
import { startStack, until } from '@undertone/testing';
import { afterEach, beforeEach, expect, onTestFinished, test } from 'vitest';
import { EventLog } from '../src/event-log.js';

const OPTIONS = { retryOptions: { maxRetries: 0 } };
let stack, hub, producer;

beforeEach(async () => {
  stack = await startStack([]);
  hub = await stack.start('hub');
  producer = new EventHubProducerClient(stack.settings.hub.access.connectionString, 'posts', OPTIONS);
  onTestFinished(() => stack.stop());
});
afterEach(() => producer.close());

const send = (bodies, options = { partitionId: '0' }) =>
  producer.sendBatch(
    bodies.map((body) => ({ body })),
    options,
  );

function read(options = {}) {
  const client = new EventHubConsumerClient(
    '$Default',
    stack.settings.hub.access.connectionString,
    'posts',
    OPTIONS,
  );
  const seen = { events: [], errors: [] };
  client.subscribe(
    '0',
    {
      processEvents: async (events) => void seen.events.push(...events),
      processError: async (error) => void seen.errors.push(error.code),
    },
    { startPosition: earliestEventPosition, maxBatchSize: 100, ...options },
  );
  onTestFinished(() => client.close());
  return seen;
}

test('events come back in order, with their properties, after a restart too', async () => {
  await producer.sendBatch([{ body: 'first', properties: { n: 1 }, contentType: 'text/plain' }], {
    partitionId: '0',
  });
  await send(Array.from({ length: 2500 }, (_, n) => n));
  await producer.close();
  await hub.stop();
  await stack.start('hub');

  const { events } = read({ prefetchCount: 100 });
  await until(() => events.length === 2501);
  expect(events[0]).toMatchObject({
    body: 'first',
    properties: { n: 1 },
    contentType: 'text/plain',
    offset: '0',
  });
  expect(Math.abs(events[0].enqueuedTimeUtc - Date.now())).toBeLessThan(60_000);
  expect(events.slice(1).every((event, n) => event.body === n && event.sequenceNumber === n + 1)).toBe(true);
});

test('a reader starts where it asks to, and not past the end', async () => {
  await send(['a', 'b', 'c']);
  const starts = [{ offset: '0' }, { sequenceNumber: 2, isInclusive: true }, { enqueuedOn: new Date(0) }];
  const readers = starts.map((startPosition) => read({ startPosition }));
  await until(() => readers.every(({ events }) => events.at(-1)?.body === 'c'));
  expect(readers.map(({ events }) => events.map((event) => event.body).join(''))).toEqual(['bc', 'c', 'abc']);

  const { errors } = read({ startPosition: { offset: '3' } });
  expect(await until(() => errors[0])).toBe('ArgumentError');
});

test('a reader with an owner level turns away the one before it', async () => {
  await send(['a']);
  const first = read({ ownerLevel: 0 });
  await until(() => first.events.length === 1);
  const second = read({ ownerLevel: 1 });
  await until(() => second.events.length === 1);
  expect(await until(() => first.errors[0])).toBe('ReceiverDisconnectedError');
});

test('one key keeps to one partition', async () => {
  for (const body of ['a', 'b', 'c']) await send([body], { partitionKey: 'key' });
  const ends = await Promise.all(['0', '1', '2', '3'].map((id) => producer.getPartitionProperties(id)));
  expect(ends.map((end) => end.lastEnqueuedSequenceNumber).sort()).toEqual([-1, -1, -1, 2]);
});

test('events go after a day of running time, and their numbers are not used again', async () => {
  const log = await EventLog.open(stack.db);
  await log.append({ partition: 0, messages: [Buffer.from('a'), Buffer.from('b')] });
  await stack.db.query(`update local_hub.batches set enqueued_at = now() - interval '30 days'`);
  await log.age(86_000);
  expect(await producer.getPartitionProperties('0')).toMatchObject({
    isEmpty: false,
    beginningSequenceNumber: 0,
  });
  await log.age(500);
  expect(await producer.getPartitionProperties('0')).toMatchObject({
    isEmpty: true,
    lastEnqueuedSequenceNumber: 1,
  });

  await send(['c']);
  const { events } = read();
  expect(await until(() => events[0])).toMatchObject({ body: 'c', sequenceNumber: 2 });
});

test('a send that Postgres did not take is refused', async () => {
  await stack.db.query('alter table local_hub.batches add check (false)');
  await expect(send(['a'])).rejects.toThrow(/check constraint/);
});
