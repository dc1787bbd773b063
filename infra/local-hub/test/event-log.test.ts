import { saveCheckpoint, transaction } from '@undertone/store';
import { createTestDatabase } from '@undertone/testing';
import { expect, onTestFinished, test } from 'vitest';
import { EventLog } from '../src/event-log.js';

test('to make room, the hub drops only batches that every consumer group has read to the end', async () => {
  const { db, drop } = await createTestDatabase();
  onTestFinished(drop);
  const events = await EventLog.open(db);
  const messages = [Buffer.from('a'), Buffer.from('b')];
  for (const partition of [0, 0, 0, 1]) await events.append({ partition, messages });
  for (const [group, sequenceNumber] of Object.entries({ ahead: 5, behind: 2 })) {
    const reader = { name: `local/posts/${group}`, hubCreatedAt: events.createdAt };
    await transaction(db, (tx) =>
      saveCheckpoint(tx, reader, { partition: '0', offset: '0', sequenceNumber }),
    );
  }

  await events.dropRead();
  expect(await events.range(0)).toMatchObject({ first: 2, next: 6 });
  expect(await events.range(1)).toMatchObject({ first: 0, next: 2 });
});

test('the hub starts while a backup reads its events', async () => {
  const { db, drop } = await createTestDatabase();
  onTestFinished(drop);
  const { createdAt } = await EventLog.open(db);
  await transaction(db, async (backup) => {
    await backup.query('lock table local_hub.batches in access share mode');
    expect((await EventLog.open(db)).createdAt).toEqual(createdAt);
  });
});
