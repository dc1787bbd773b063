import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  normalizeLanguage,
  parseIsoTime,
  parseJson,
  postInputSchema,
  printable,
  startOf,
  storable,
} from '../src/index.js';

test('only U+0000 and lone surrogates are replaced', () => {
  expect(storable('a\0b\uD83Dc😀\r\n\x1b')).toBe('a\uFFFDb\uFFFDc😀\r\n\x1b');
});

test('a text is cut between characters', () => {
  expect(startOf('ab👨‍👩‍👧c', 7)).toBe('ab');
  expect(startOf(`e${'\u0301'.repeat(50)}`, 10)).toHaveLength(10);
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme' }), fc.nat(20), (text, length) => {
      const start = startOf(text, length);
      return text.startsWith(start) && start.length <= length && start.isWellFormed();
    }),
  );
});

test('the limit on a text counts characters, not UTF-16 units', () => {
  expect(postInputSchema.safeParse({ text: '😀'.repeat(32_768) }).success).toBe(true);
  expect(postInputSchema.safeParse({ text: 'a'.repeat(32_769) }).success).toBe(false);
});

test('printable text holds no escape', () => {
  expect(printable('a\x1b[2Jb\x9b\r\nc\u202Ed')).toBe('a [2Jb c d');
});

test('a 64-bit integer keeps its digits', () => {
  fc.assert(
    fc.property(fc.bigInt({ min: 0n, max: 2n ** 64n }), (id) => {
      expect(postInputSchema.parse(parseJson(`{"text": "x", "id": ${id}}`)).id).toBe(String(id));
    }),
  );
});

test('any other JSON is read as JSON.parse reads it', () => {
  fc.assert(
    fc.property(
      fc.dictionary(fc.stringMatching(/^[a-z]+$/), fc.oneof(fc.string(), fc.integer())),
      (value) => {
        const text = `[${JSON.stringify(value)},12345678901234567890]`;
        expect(parseJson(text)).toEqual([value, '12345678901234567890']);
      },
    ),
  );
});

test.each([
  ['2026-01-31', '2026-01-31T00:00:00.000Z'],
  ['2026-01-31T09:30', '2026-01-31T09:30:00.000Z'],
  ['2026-01-31 09:30:00.123456+05:45', '2026-01-31T03:45:00.123Z'],
  ['2026-01-31T09:30:00 01:00', '2026-01-31T08:30:00.000Z'],
  ['2026-01-31T09:30:00-0800', '2026-01-31T17:30:00.000Z'],
  ['2026-02-30', undefined],
  ['2026-01-31T25:00:00Z', undefined],
  ['0000-01-01', undefined],
  ['1', undefined],
  ['yesterday', undefined],
])('the time %s is %s', (given, time) => expect(parseIsoTime(given)?.toISOString()).toBe(time));

test.each([
  ['en-US', 'en'],
  ['zh_cht', 'zh'],
  ['iw', 'he'],
  ['qme', null],
  ['(Unknown)', null],
])('the language %s is %s', (tag, language) => expect(normalizeLanguage(tag)).toBe(language));
