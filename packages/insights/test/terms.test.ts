import { wordsOf } from '@undertone/core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { drivingTerms } from '../src/index.js';

function termsOf(negative: string[], positive: string[] = [], ignore: string[] = [], limit = 20) {
  return drivingTerms({ negative, positive }, { ignore, limit }).map(({ term }) => term);
}

/** Texts that share nothing but `text`, and are not copies. */
function many(count: number, text: string) {
  return Array.from({ length: count }, (_, index) => `${text}. ${index}`);
}

describe('drivingTerms', () => {
  it('runs from the most negative to the most positive, counting a term once a post', () => {
    const negative = [...many(9, 'slow, slow, slow. portal'), ...many(4, 'expensive. portal')];
    const positive = [...many(3, 'tidy. portal'), ...many(8, 'fast. portal'), 'never, ever slow. portal'];
    expect(drivingTerms({ negative, positive }, { ignore: [], limit: 2 })).toMatchObject([
      { term: 'slow', sentiment: 'negative', negative: 9, positive: 1 },
      { term: 'expensive', sentiment: 'negative', negative: 4, positive: 0 },
      { term: 'tidy', sentiment: 'positive', negative: 0, positive: 3 },
      { term: 'fast', sentiment: 'positive', negative: 0, positive: 8 },
    ]);
  });

  it.each([
    ['It is not working', 'not working'],
    ['I can’t log in', "can't log in"],
    ["I can't log in", "can't log in"],
    ['It is still down', 'still down'],
    ['What a waste of time', 'waste of time'],
    ['Got error 503', 'error 503'],
    ['My Wi-Fi', 'wi-fi'],
    ['Ça ne marche pas', 'marche pas'],
    ['Das ist die Größe', 'größe'],
    ['无法登录了', '无法登录'],
    ['ログインできない', 'ログインできない'],
  ])('finds in "%s" only "%s"', (text, term) => {
    expect(termsOf(many(5, text))).toEqual([term]);
  });

  it('keeps a word beside a phrase that accounts for only part of it', () => {
    expect(termsOf([...many(5, 'battery life'), ...many(5, 'the battery')])).toEqual([
      'battery',
      'battery life',
    ]);
  });

  it('leaves out links, mentions, addresses, numbers and the terms to ignore', () => {
    const text =
      "RT @help: #Azure's 42 &amp; 3.5, https://t.co/abc www.foo.de bar.com/baz, a.b@mail.de @me@host.social Visual Studio, outage";
    expect(termsOf(many(5, text), [], ['azure', 'Visual Studio'])).toEqual(['outage']);
  });

  it('takes stop words by the language of the posts', () => {
    expect(termsOf(many(5, 'This is a war'))).toEqual(['war']);
    expect(termsOf(many(5, 'Ich, der, war, kaputt!!!'))).toEqual(['kaputt']);
  });

  it('ranks a flood of copies as one text, yet reports its posts', () => {
    const flood = Array.from(
      { length: 500 },
      (_, n) => `@user${n} Free crypto giveaway, outage https://t.co/${n}`,
    );
    const terms = drivingTerms(
      { negative: [...flood, ...many(30, 'outage')], positive: [] },
      { ignore: [], limit: 20 },
    );
    expect(terms).toMatchObject([{ term: 'outage', negative: 530 }]);
  });

  it('gives few places to near copies', () => {
    const flood = many(200, 'alpha, bravo, charlie, delta, echo, foxtrot');
    expect(termsOf([...flood, ...many(5, 'outage')], [], [], 4)).toEqual([
      'alpha',
      'bravo',
      'charlie',
      'outage',
    ]);
  });

  it('answers for no posts, and for one a side', () => {
    expect(termsOf([])).toEqual([]);
    expect(termsOf(['It crashed'], ['So lovely'])).toEqual(['crashed', 'lovely']);
  });

  it('still finds Chinese words once the segmenter has had its share', () => {
    const terms = drivingTerms(
      { negative: many(4000, '我的，价格，的，客服'), positive: [] },
      { ignore: [], limit: 5 },
    );
    expect(terms.map(({ term, negative }) => [term, negative])).toEqual(
      expect.arrayContaining([
        ['价格', 4000],
        ['客服', 4000],
      ]),
    );
  });

  it('reads only the start of long texts, and makes no term of a cut word', () => {
    expect(termsOf([`outage${'.'.repeat(4086)}unbearable ${'x '.repeat(9000)} tail`])).toEqual(['outage']);
  });

  it('gives only terms that a search finds in as many posts', () => {
    const piece = fc.constantFrom(
      ...[
        'slow',
        'Portal',
        "can't",
        'isn’t',
        'in',
        'log',
        'Größe',
        'ΟΔΟΣ',
        'İyi',
        'ｆａｓｔ',
        'é',
        '服务器',
        '遅い',
        '느려요',
      ],
      ...[
        'ช้า',
        '😡',
        '❤️',
        '™',
        '8.1',
        '@a',
        'http://a.b/c',
        'a.com',
        '-',
        "'",
        '.',
        '#',
        '\n',
        ' ',
        ' ',
        ' ',
      ],
    );
    const side = fc.array(
      fc.array(piece, { maxLength: 8 }).map((pieces) => pieces.join('')),
      { maxLength: 30 },
    );
    const spaced = (text: string) => ` ${wordsOf(text).join(' ')} `;
    fc.assert(
      fc.property(side, side, (negative, positive) => {
        for (const term of drivingTerms({ negative, positive }, { ignore: [], limit: 20 })) {
          const found = (texts: string[]) =>
            texts.filter((text) => spaced(text).includes(spaced(term.term))).length;
          expect(found(negative), term.term).toBeGreaterThanOrEqual(term.negative);
          expect(found(positive), term.term).toBeGreaterThanOrEqual(term.positive);
          expect(term.weight).toBeGreaterThan(0);
        }
      }),
      { numRuns: 200 },
    );
  });
});

it("no term takes in one end of a topic's own phrase", () => {
  const negative = ['today', 'at work', 'for me', 'once more'].map((when) => `Slow Acme Notes sync ${when}`);
  const terms = drivingTerms({ negative, positive: ['Fine'] }, { ignore: ['Acme Notes'], limit: 10 });
  expect(terms.map(({ term }) => term)).toEqual(expect.arrayContaining(['slow', 'sync']));
  expect(terms.filter(({ term }) => /acme|notes/.test(term))).toEqual([]);
});
