import { wordsOf } from '@undertone/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rankThemes } from '../src/themes/rank-themes.js';
import { toSearch } from '../src/themes/search.js';
import { DELIVERY, PRAISE, REFUNDS } from './shop-posts.js';

function postsOf(texts, more = {}) {
  return texts.map((text) => ({ text, author: null, language: 'en', ...more }));
}

function rank(posts, options = {}) {
  return rankThemes({
    posts,
    others: [],
    onlyNew: false,
    ignore: [],
    searchLength: 512,
    limit: 8,
    ...options,
  });
}

const labels = (themes) => themes.map(({ label }) => label);
const allWords = (themes) => themes.flatMap(({ words }) => words);
const COMPLAINTS = postsOf([...REFUNDS, ...DELIVERY]);

test("a theme joins a word's forms and synonyms, and leaves out mood and time", () => {
  const themes = rank(COMPLAINTS);
  expect(labels(themes)).toEqual(['Refund', 'Delivery']);
  expect(themes[0].words).toEqual(expect.arrayContaining(['refund', 'refunds', 'refunded', 'reimbursed']));
  expect(themes[1].words).toEqual(expect.arrayContaining(['delivery', 'delivered', 'courier', 'shipping']));
  expect(allWords(themes).join(' ')).not.toMatch(/worst|awful|terrible|weeks|hours|monday|today/);
});

test('a label keeps the mixed case of a name, though most posts do not', () => {
  const spellings = ['iphone', 'IPHONE', 'iPhone', 'iphone', 'iphone', 'iPhone'];
  const faults = ['is awful', 'is terrible', 'is the worst', 'is bad', 'is horrible', 'is so awful'];
  expect(labels(rank(postsOf(spellings.map((name, n) => `My ${name} ${faults[n]}`))))).toEqual(['iPhone']);
});

test('praise is named by what is praised', () => {
  expect(rank(postsOf(PRAISE))).toMatchObject([{ label: 'Fabric', words: ['fabric', 'cotton', 'fabrics'] }]);
});

test("the topic's name, its hashtags and the account that posts address are no theme", () => {
  const texts = [...REFUNDS, ...DELIVERY].map((text) => `@zorbo ${text}. Zorbo, Quillo Shop, #zorbofail`);
  expect(allWords(rank(postsOf(texts), { ignore: ['Quillo Shop'] })).join(' ')).not.toMatch(
    /zorbo|quillo|shop/,
  );
});

test('a word that goes with every subject and with praise too is no theme', () => {
  const more = ['rude waiter', 'cold pizza', 'loud music'].flatMap((text) =>
    [1, 2, 3].map((n) => `${text} ${n}`),
  );
  const inApp = (texts) => postsOf(texts.map((text) => `${text}. The app`));
  const themes = rank(inApp([...REFUNDS, ...DELIVERY, ...more]), { others: inApp(PRAISE) });
  expect(labels(themes).slice(0, 2)).toEqual(['Refund', 'Delivery']);
  expect(allWords(themes)).not.toContain('app');
});

test('neither copies of a text nor one loud author make a theme', () => {
  const copies = Array.from({ length: 300 }, (_, n) => `@user${n} Bitcoin giveaway https://t.co/${n}`);
  const loud = Array.from({ length: 300 }, (_, n) => `The parking is full, day ${n}`);
  const themes = rank([...postsOf(copies), ...postsOf(loud, { author: 'loud' }), ...COMPLAINTS]);
  expect(labels(themes)).toEqual(['Refund', 'Delivery']);
});

test('posts that are all by one author still have themes', () => {
  expect(labels(rank(postsOf([...REFUNDS, ...DELIVERY], { author: 'survey' })))).toEqual([
    'Refund',
    'Delivery',
  ]);
});

test('a few posts with nothing in common have no theme', () => {
  expect(rank([])).toEqual([]);
  expect(
    rank(postsOf(['Cheaper please', 'Profits, profits', 'So many taxes', 'Worst ever', 'My cat'])),
  ).toEqual([]);
});

test('only what has grown is new, and everything is after a quiet time', () => {
  expect(labels(rank(COMPLAINTS, { onlyNew: true, others: postsOf(DELIVERY) }))).toEqual(['Refund']);
  expect(labels(rank(COMPLAINTS, { onlyNew: true }))).toEqual(['Refund', 'Delivery']);
  expect(rank(COMPLAINTS, { onlyNew: true, others: COMPLAINTS })).toEqual([]);
});

test.each([
  [
    'es',
    ['El precio es horrible', 'Los precios son lo peor', 'Hoy subió el precio', 'Qué coste tan malo'],
    ['precio', 'precios', 'coste'],
  ],
  [
    'de',
    ['Der Preis ist schrecklich', 'Die Preise sind schlecht', 'Heute wieder der Preis', 'Diese Kosten'],
    ['preis', 'preise', 'kosten'],
  ],
  ['zh', ['价格太糟糕了', '今天的价格', '我讨厌这个价格', '这个价钱不好'], ['价格', '价钱']],
  ['ja', ['価格が最悪です', '今日の価格はひどい', 'この価格は嫌い', '値段が悪い'], ['価格', '値段']],
  ['th', ['ราคาแย่มาก', 'วันนี้ราคาไม่ดี', 'เกลียดราคานี้', 'แพงมาก'], ['ราคา', 'แพง']],
])('finds the price in complaints in %s', (language, texts, words) => {
  expect(rank(postsOf(texts, { language })).map((theme) => theme.words.toSorted())).toEqual([
    words.toSorted(),
  ]);
});

test("a theme's search fits its room and finds its examples, and no two themes share a word", () => {
  const piece = fc.constantFrom(
    ...[
      'refund',
      'Refunds',
      'money back',
      "can't log in",
      'wi-fi',
      'OR',
      '"',
      '-',
      'Größe',
      'İyi',
      '价格',
      'ราคา',
    ],
    ...['배송이', '😡', '@a', 'http://a.b/c', 'the', 'battery', 'constructor', '.'],
  );
  const post = fc.record({
    text: fc.array(piece, { maxLength: 6 }).map((pieces) => pieces.join(' ')),
    author: fc.option(fc.string({ maxLength: 2 })),
    language: fc.constantFrom('en', 'de', 'zh', 'ko', 'xx', null),
  });
  const spaced = (text) => ` ${wordsOf(text).join(' ')} `;
  fc.assert(
    fc.property(fc.array(post, { maxLength: 60, size: 'max' }), fc.nat(80), (posts, searchLength) => {
      const themes = rank(posts, { searchLength });
      expect(rank(posts, { searchLength })).toEqual(themes);
      expect(new Set(allWords(themes)).size).toBe(allWords(themes).length);
      for (const { words, examples } of themes) {
        expect(toSearch(words).length).toBeLessThanOrEqual(searchLength);
        for (const index of examples) {
          expect(words.some((word) => spaced(posts[index].text).includes(spaced(word)))).toBe(true);
        }
      }
    }),
    { numRuns: 60 },
  );
});
