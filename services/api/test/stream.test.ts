import { once } from 'node:events';
import { get } from 'node:http';
import { nextRefs, readWaiting, saveResults } from '@undertone/store';
import { addScored, addWaiting, startStack, until, verdict } from '@undertone/testing';
import { createParser } from 'eventsource-parser';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';

let stack;
beforeAll(async () => (stack = await startStack(['api'])));
afterAll(() => stack.stop());

async function open(query, headers = {}) {
  const request = get(`${stack.url}/v1/stream?${query}`, { headers, agent: false });
  onTestFinished(() => void request.destroy());
  const [response] = await once(request, 'response');
  return response.on('error', () => {});
}

async function follow(query, headers?) {
  const events = [];
  const parser = createParser({
    onEvent: ({ id, data }) => events.push({ eventId: id, ...JSON.parse(data) }),
  });
  (await open(query, headers)).setEncoding('utf8').on('data', (text) => parser.feed(text));
  return events;
}

test('gives new matching posts only, and resumes after an id', async () => {
  await addScored(stack.db, [{ source: 'a', id: 'earlier' }]);
  const events = await follow('source=a');
  const ids = Array.from({ length: 700 }, (_, n) => String(n));
  await addScored(stack.db, [
    { source: 'b' },
    ...ids.map((id) => ({ source: 'a', id, text: 'Two\n\nlines' })),
  ]);
  await until(() => events.length >= 700);
  expect(events.map(({ id }) => id)).toEqual(ids);

  const resumed = await follow('source=a', { 'last-event-id': events[697].eventId });
  await addScored(stack.db, [{ source: 'a', id: 'later' }]);
  await until(() => resumed.length >= 3);
  expect(resumed.map(({ id }) => id)).toEqual(['698', '699', 'later']);
});

test('misses no post whose write began first and ended last', async () => {
  const events = await follow('topic=order');
  await addScored(stack.db, [{ source: 'slow', id: 'seed', topics: ['order'] }]);
  await addWaiting(stack.db, [{ source: 'slow', id: 'slow', topics: ['order'] }]);
  const [post] = await readWaiting(stack.db, await nextRefs(stack.db, 1, []));

  const blocker = await stack.db.connect();
  await blocker.query(`begin; select from rollups where source = 'slow' for update`);
  const slow = saveResults(stack.db, [{ post, verdict: verdict('neutral') }]);
  await until(
    async () =>
      (
        await stack.db.query(
          `select from pg_stat_activity where wait_event_type = 'Lock' and datname = current_database()`,
        )
      ).rowCount,
  );
  await addScored(stack.db, [{ source: 'fast', id: 'fast', topics: ['order'] }]);
  await until(() => events.length === 2);
  await blocker.query('commit');
  blocker.release();
  await slow;

  await until(() => events.length === 3);
  expect(events.map(({ id }) => id)).toEqual(['seed', 'fast', 'slow']);
});

test('refuses the 101st stream, and has room again once it has dropped a client that does not read', async () => {
  await open('source=flood');
  await Promise.all(Array.from({ length: 99 }, () => open('source=quiet')));
  expect((await open('')).statusCode).toBe(429);
  await addScored(stack.db, Array(500).fill({ source: 'flood', text: '.'.repeat(32_000) }));
  await until(async () => (await open('source=quiet')).statusCode === 200, { everyMs: 500 });
});
