import { postEvent, postInputSchema } from '@undertone/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeEvent } from '../src/index.js';

const position = {
  partition: '2',
  offset: '8192',
  sequenceNumber: 41,
  enqueuedAt: '2026-01-01T00:00:00.000Z',
};
const decode = (body, format?) =>
  decodeEvent({ body: typeof body === 'string' ? Buffer.from(body) : body, format, position });

test.each([
  'Plain text',
  '404',
  'true',
  'null',
  '[1]',
  '{"no": "text key"}',
  '{broken',
  '"Quoted," she said',
  '1380242611781386245',
])("someone else's body %s is the text of a post", (text) => {
  expect(decode(text).event).toMatchObject({
    source: 'eventhub',
    id: '2-8192-1767225600000',
    text,
    createdAt: position.enqueuedAt,
  });
});

test('their JSON is read like a POST, after a byte-order mark too', () => {
  expect(
    decode('\uFEFF{"id": 1380242611781386245, "text": "Hi\\u0000", "language": "en-GB", "more": 1}').event,
  ).toMatchObject({
    id: '1380242611781386245',
    text: 'Hi\uFFFD',
    language: 'en',
  });
  expect(decode('"a string sent as JSON"').event.text).toBe('a string sent as JSON');
  expect(decode({ text: 'an AMQP map' }).event.text).toBe('an AMQP map');
  expect(decode([Buffer.from('two '), Buffer.from('sections')]).event.text).toBe('two sections');
});

test('only our own format can delete', () => {
  const body = '{"type": "delete", "source": "x", "id": "1", "version": 1}';
  expect(decode(body, 1).event.type).toBe('delete');
  expect(decode(body).event.type).toBe('post');
});

test.each([
  [Buffer.from([0xff, 0xfe]), undefined, /not UTF-8/],
  ['', undefined, /text must not be empty/],
  ['{"text": 5}', undefined, /text must be a string/],
  ['{"text": "x", "createdAt": "soon"}', undefined, /createdAt must be an ISO/],
  ['x'.repeat(40_000), undefined, /at most 32768/],
  ['{', 1, /not valid JSON/],
  ['{"type": "like"}', 1, /type must be "post" or "delete"/],
  ['{"type": "delete", "source": "x"}', 1, /needs an id or an author/],
  ['{"type": "post", "source": "x", "id": "1", "text": "x"}', 2, /format is not version 1/],
])('unreadable event %# says why', (body, format, reason) =>
  expect(decode(body, format).reason).toMatch(reason),
);

test('our events come back as they were sent', () => {
  const text = fc.string({ unit: 'binary', minLength: 1 }).filter((text) => /\S/.test(text));
  fc.assert(
    fc.property(fc.record({ text, author: text, id: text }), (input) => {
      const event = postEvent(postInputSchema.parse(input), { source: 'http', id: '', version: 1.5 });
      expect(decode(JSON.stringify(event), 1).event).toEqual(event);
    }),
  );
});

test('no body throws', () => {
  fc.assert(
    fc.property(
      fc.oneof(fc.uint8Array(), fc.json(), fc.anything()),
      fc.constantFrom(undefined, 1),
      (body, format) => {
        const decoded = decode(body, format);
        return 'event' in decoded || decoded.reason.length > 0;
      },
    ),
  );
});
