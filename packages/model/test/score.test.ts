import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { MAX_TEXT_CHARACTERS } from '@undertone/core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readLines, WEIGHTS_FOLDER } from '../src/files.js';
import { scoreText } from '../src/index.js';
import { SUPPORTED_LANGUAGES } from '../src/word-lists.js';
import { buildWordList } from '../train/word-lists.js';

function expectSound({ sentiment, confidence, reason, model }) {
  if (sentiment === 'unscored') {
    expect({ confidence, reason, model }).toEqual({
      confidence: null,
      reason: expect.any(String),
      model: null,
    });
    return;
  }
  const shares = Object.values<number>(confidence);
  expect(Math.min(...shares)).toBeGreaterThanOrEqual(0);
  expect(shares[0] + shares[1] + shares[2]).toBeCloseTo(1, 9);
  expect(confidence[sentiment]).toBe(Math.max(...shares));
  expect(reason).toBeNull();
}

describe('scoreText', () => {
  it('names the scorer, the model and the language that it used', () => {
    expect(scoreText('Me encanta este producto', null)).toMatchObject({
      language: 'es',
      sentiment: 'positive',
      aspects: [],
      scorer: 'builtin',
      model: expect.stringMatching(/^undertone-[0-9a-f]{8}$/),
    });
    expect(scoreText('Me encanta este producto', 'pt').language).toBe('pt');
  });

  it.each([
    ['😍', null, 'positive'],
    [':D', null, 'positive'],
    ['@someone 😡 https://example.com', null, 'negative'],
    ['😡', 'th', 'negative'],
    ['🇳🇴', null, 'neutral'],
  ])('scores %s, which has no words, with language %s', (text, language, sentiment) => {
    expect(scoreText(text, language)).toMatchObject({ language, sentiment });
  });

  it("scores a post that is only a product's name", () => {
    expect(scoreText('#Azure', null)).toMatchObject({ language: 'en', sentiment: 'neutral' });
  });

  it.each([
    ['', null, null, "Couldn't detect language"],
    ['12345 !!!', null, null, "Couldn't detect language"],
    ['@someone https://example.com/great', null, null, "Couldn't detect language"],
    ['https://example.com', 'en', 'en', 'No words or emoji to score'],
    ['Tämä palvelu on todella hidas 😡', null, 'fi', `The built-in model doesn't support "fi"`],
    ['great', 'sw', 'sw', `The built-in model doesn't support "sw"`],
  ])('leaves "%s" (%s) unscored, and says why', (text, declared, language, reason) => {
    expect(scoreText(text, declared)).toMatchObject({
      sentiment: 'unscored',
      confidence: null,
      language,
      reason,
    });
  });

  it('gives a sound verdict for any text', () => {
    const pieces = fc.constantFrom(
      'not ',
      'but ',
      'good ',
      'hate ',
      ':(',
      '😍',
      '#',
      '@',
      '不',
      'ない',
      'لا ',
      '.',
    );
    const texts = fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: pieces }));
    const languages = fc.constantFrom(null, 'xx', ...SUPPORTED_LANGUAGES);
    fc.assert(fc.property(texts, languages, (text, language) => expectSound(scoreText(text, language))));
  });

  it.each(['a', 'love ', 'not ', '#aaB', '@a.', ':(', '\u0301\u0316', 'ﷺ', '不', '😡', '\ud800'])(
    'gives a sound verdict for the longest text made of %j',
    (piece) => expectSound(scoreText(piece.repeat(MAX_TEXT_CHARACTERS / piece.length), null)),
  );
});

describe('the weights', () => {
  it('take at most 5 MB', () => {
    const folder = fileURLToPath(WEIGHTS_FOLDER);
    const sizes = readdirSync(folder, { recursive: true })
      .filter((name) => !name.startsWith('undertone-neural'))
      .map((name) => statSync(join(folder, name)).size);
    expect(sizes.reduce((sum, size) => sum + size)).toBeLessThanOrEqual(5_000_000);
  });

  it.each(SUPPORTED_LANGUAGES)('hold the current word list for %s', (language) => {
    const built = [...buildWordList(language)].map((entry) => entry.join('\t')).sort();
    expect(readLines(`words/${language}.tsv`).join('\n')).toBe(built.join('\n'));
  });
});
