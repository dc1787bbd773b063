import { earliestEventPosition, EventHubConsumerClient, EventHubProducerClient } from '@azure/event-hubs';
import { nextVersion, postEvent } from '@undertone/core';
import { connectHub } from '@undertone/hub';
import { openQueue, workOnQueue } from '@undertone/queue';
import {
  listFailures,
  liveReplicas,
  purgePosts,
  saveTopic,
  startHeartbeat,
  transaction,
} from '@undertone/store';
import {
  addScored,
  addWaiting,
  emptyQueue,
  startProxy,
  startStack,
  testLog,
  until,
} from '@undertone/testing';
import { describe, test } from 'vitest';

async function setUp({ onTestFinished }, services, env = {}) {
  const stack = await startStack(services, env);
  const hub = connectHub(stack.settings.hub);
  onTestFinished(async () => {
    await hub.close();
    await stack.stop();
  });
  const rows = async (sql) => (await stack.db.query(sql)).rows;
  return {
    ...stack,
    hub,
    rows,
    holds: (count, table = 'inbox') =>
      until(async () => (await rows(`select from ${table}`)).length === count),
    // One batch for each partition.
    async publish(prefix, each = 5, fields = {}) {
      for (let batch = 0; batch < 4; batch++) {
        await hub.publish(Array.from({ length: each }, (_, n) => post(`${prefix}-${batch}-${n}`, fields)));
      }
    },
  };
}

const post = (id, fields = {}) =>
  postEvent({ text: `Post ${id}`, ...fields }, { source: 'http', id, version: nextVersion() });

/** Passes over other problems: on a busy machine, the hub can be slow to answer at first. */
function partitionProblem(db) {
  return until(async () => /^Partition.*/s.exec((await liveReplicas(db, 'consumer'))[0].problem)?.[0]);
}

describe.concurrent('the consumer', () => {
  test("starts at the earliest event, takes other people's, and sets the unreadable aside", async (context) => {
    const { settings, start, rows, holds, db } = await setUp(context, ['hub']);
    const producer = new EventHubProducerClient(settings.hub.access.connectionString, 'posts');
    const bodies = ['404', [0xff], '{"id": 1380242611781386245, "text": "Azure!"}'];
    await producer.sendBatch(bodies.map((body) => ({ body: Buffer.from(body) })));
    await producer.close();

    await start('consumer');
    await holds(2);
    context.expect(await rows('select id, text, topics from inbox order by ref')).toMatchObject([
      { text: '404', topics: [] },
      { id: '1380242611781386245', topics: ['Azure'] },
    ]);
    context
      .expect(await listFailures(db, 10))
      .toMatchObject([{ kind: 'unreadable', event: { sequenceNumber: 1 } }]);
  });

  test('follows topics, edits and deletions', async (context) => {
    const { hub, db, rows, holds } = await setUp(context, ['hub', 'consumer']);
    await saveTopic(db, { name: 'new', terms: ['edited'], exclude: [], languages: [] });
    await hub.publish([
      { type: 'delete', source: 'http', id: 'gone', version: 1 },
      post('gone'),
      post('by', { author: 'removed' }),
      post('kept'),
      { ...post('kept', { text: 'edited' }), topics: ['given'] },
      { type: 'delete', source: 'http', author: 'removed', version: 1 },
    ]);
    await holds(1);
    context
      .expect(await rows('select id, text, topics from inbox'))
      .toEqual([{ id: 'kept', text: 'edited', topics: ['given', 'new'] }]);
  });

  test('re-tags a post that it was writing with the old topics', async (context) => {
    const { hub, db, rows, holds } = await setUp(context, ['hub', 'consumer']);
    const blocked = `pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`;
    await hub.publish([post('first')]);
    await holds(4, 'checkpoints');
    await holds(1);
    let saved;
    await transaction(db, async (tx) => {
      await tx.query('lock checkpoints in share mode');
      await hub.publish([post('racing', { text: 'Quillo' })]);
      await holds(1, blocked);
      saved = saveTopic(
        db,
        { name: 'Quillo', terms: ['Quillo'], exclude: [], languages: [] },
        { retag: true },
      );
      await holds(2, blocked);
    });
    await saved;
    await holds(0, 'retag_pass');
    context
      .expect(await rows(`select topics from inbox where id = 'racing'`))
      .toEqual([{ topics: ['Quillo'] }]);
  });

  test('two replicas trade partitions and lose nothing', async (context) => {
    const { start, publish, rows, holds } = await setUp(context, ['hub']);
    const first = await start('consumer');
    await publish('a');
    await start('consumer');
    await publish('b');
    await until(
      async () => (await rows('select from partition_owners where cardinality(partitions) = 2')).length === 2,
    );
    await publish('c');
    await first.stop();
    await publish('d');
    await holds(80);
    context
      .expect(await rows('select partitions from partition_owners'))
      .toEqual([{ partitions: ['0', '1', '2', '3'] }]);
  });

  test('a batch that cannot be written is reported, and read again', async (context) => {
    const { db, publish, holds } = await setUp(context, ['hub', 'consumer']);
    // A partition that is still being opened shares the failed write, and reports it in other words.
    await publish('first');
    await holds(20);
    await db.query('alter table inbox add constraint broken check (false) not valid');
    await publish('a');
    context.expect(await partitionProblem(db)).toMatch(/Partition \d is not being read.*broken/);
    await db.query('alter table inbox drop constraint broken');
    await holds(40);
  });

  test('says so when another program holds a partition', async (context) => {
    const { db, settings, start, publish } = await setUp(context, ['hub']);
    await publish('a');
    const rival = new EventHubConsumerClient('$Default', settings.hub.access.connectionString, 'posts');
    await new Promise((processEvents) => {
      rival.subscribe(
        '0',
        { processEvents, processError: async () => {} },
        { ownerLevel: 5, startPosition: earliestEventPosition },
      );
    });
    await start('consumer');
    const problem = await partitionProblem(db).finally(() => rival.close());
    context.expect(problem).toMatch(/Partition 0 .*EVENTHUB_CONSUMER_GROUP/);
  });

  test('takes a batch of the longest posts whole', async (context) => {
    const { hub, start, holds, rows } = await setUp(context, ['hub']);
    await hub.publish(Array.from({ length: 200 }, (_, n) => post(String(n), { text: 'x'.repeat(32_768) })));
    await start('consumer');
    await holds(200);
    context.expect(await rows('select from hub_failures')).toEqual([]);
  });

  test('a connection that falls silent is replaced', async (context) => {
    const { env, start, publish, holds, rows } = await setUp(context, ['hub']);
    const proxy = await startProxy(() => Number(env.HUB_PORT));
    context.onTestFinished(() => proxy.stop());
    await start('consumer', { HUB_PORT: String(proxy.port) });
    await publish('a');
    await holds(20);
    proxy.freeze();
    await publish('b');
    await holds(40);
    context.expect(await rows('select from hub_failures')).toEqual([]);
  });

  test.for([
    ['made anew', 'drop schema local_hub cascade', 8],
    ['emptied under the same date', 'delete from local_hub.batches', 2],
  ])('a hub that was %s is read from its start', async ([, sql, each], context) => {
    const { db, hub, start, publish, holds, rows } = await setUp(context, []);
    const running = [await start('hub'), await start('consumer')];
    await publish('old');
    await holds(20);
    // Its marker covers the positions that the new events will have.
    await purgePosts(db, { author: 'back' }, await hub.describe());
    for (const service of running.reverse()) await service.stop();
    await db.query(sql);

    await start('hub');
    await publish('new', each, { author: 'back' });
    await start('consumer');
    await holds(20 + 4 * each);
    context.expect(await rows('select from hub_failures')).toEqual([]);
  });

  test('reports what the hub dropped while it was away, and goes on', async (context) => {
    const { db, start, publish, holds } = await setUp(context, []);
    const hub = await start('hub');
    const consumer = await start('consumer');
    await holds(4, 'checkpoints');
    await consumer.stop();
    await publish('dropped');
    await hub.stop();
    await db.query('delete from local_hub.batches; update local_hub.partitions set first = 5');
    await start('hub');
    await publish('kept');

    await start('consumer');
    await holds(20);
    const failures = await listFailures(db, 10);
    context
      .expect(failures.map(({ kind, reason }) => `${kind} ${reason.slice(0, 24)}`))
      .toEqual(Array(4).fill('gap The hub dropped 5 events'));
  });

  test('keeps few jobs queued, and queues again what the queue loses', async (context) => {
    const { db, settings, start } = await setUp(context, ['hub']);
    const service = { db, settings, log: testLog };
    const heartbeat = startHeartbeat(service, 'worker', () => ({
      scorer: 'builtin',
      jobSize: 10,
      concurrency: 2,
      problem: null,
    }));
    const queue = await openQueue(service, () => {});
    await addWaiting(db, Array(100).fill({}));
    await start('consumer');

    const queued = await until(async () => (await queue.jobs()).length > 0 && queue.jobs());
    context.expect(new Set(queued.flat()).size).toBe(30);
    await emptyQueue(db);
    const taken = new Set();
    const worker = await workOnQueue(service, 2, async (refs) => {
      refs.forEach((ref) => taken.add(ref));
      await db.query('delete from inbox where ref = any($1)', [refs]);
    });
    await until(() => taken.size === 100);
    await Promise.all([worker.stop(), heartbeat.stop(), queue.close()]);
  });

  test('removes posts older than RETENTION_DAYS', async (context) => {
    const { db, start, holds, rows } = await setUp(context, ['hub'], { RETENTION_DAYS: '2' });
    const daysAgo = (days) => ({
      id: String(days),
      enqueuedAt: new Date(Date.now() - days * 86_400_000).toISOString(),
    });
    await addScored(db, [daysAgo(1), daysAgo(3)]);
    await start('consumer');
    await holds(1, 'posts');
    context.expect(await rows('select id from posts')).toEqual([{ id: '1' }]);
  });
});
