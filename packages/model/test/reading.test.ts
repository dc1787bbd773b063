import { describe, expect, it } from 'vitest';
import { read } from '../src/reading.js';
import { tokenize } from '../src/tokens.js';
import { WordList } from '../src/word-list.js';

describe('tokenize', () => {
  it.each([
    ['en', "I'm sure it ISN’T fine...", 'i m sure it isnt fine ..'],
    ['en', '@ann@example.social #EpicFail https://example.com/a:b', '<mention> epic fail <link>'],
    ['en', ':-))) =( ;) <333 :D', ':) :( ;) <3 :d'],
    ['en', 'x=(a) notes:done 10:30', 'x a notes : done 10 : 30'],
    ['fr', "Je n'aime pas, déçu", 'je n aime pas , decu'],
    ['de', 'schön, schon, groß', 'schoen , schon , gross'],
    ['ar', 'والخدمة رائـــعة', 'خدمه رايعه'],
    ['ja', 'Azureがﾀﾞﾒ。', 'azure が ダ メ .'],
  ])('reads %s: %s', (language, text, tokens) => {
    expect(tokenize(text, language).join(' ')).toBe(tokens);
  });
});

describe('read', () => {
  const list = new WordList([
    ['good', '+2'],
    ['annoy*', '-2'],
    ['not', 'not'],
    ['not half bad', '+2'],
    ['but', 'but'],
    ['load', 'works'],
  ]);
  const valences = (text, language = 'en') =>
    read(text, language, list)
      .cues.map(({ valence }) => valence)
      .filter(Boolean);

  it.each([
    ['goooood', [2]],
    ['annoying', [-2]],
    ['not good', [-1.5]],
    ['not today. good', [2]],
    ['not half bad good', [2, 2]],
    ['it did load', []],
    ['it did not load', [-1.5]],
    ['good but annoying', [0.8, -2]],
  ])('weighs "%s"', (text, expected) => {
    expect(valences(text)).toEqual(expected);
  });

  it('lets a negation reach backwards only in languages where it does', () => {
    expect(valences('good not', 'de')).toEqual([-1.5]);
    expect(valences('good not', 'en')).toEqual([2]);
  });
});
