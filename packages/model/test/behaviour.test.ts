// fixtures/behaviour.jsonl is model-written and model-labelled. None of it is trained on.
import { readFileSync } from 'node:fs';
import { scoreOf } from '@undertone/core';
import { describe, expect, it } from 'vitest';
import { TRAINED_LANGUAGES } from '../src/features.js';
import { scoreText } from '../src/index.js';
import { tokenize } from '../src/tokens.js';
import { productExamples } from '../train/data.js';

const suite = readFileSync(new URL('fixtures/behaviour.jsonl', import.meta.url), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));

// What the model gets wrong today. Listed, so that any change for better or worse is seen.
const KNOWN_MISSES = [
  'It takes five minutes to open a file',
  'They doubled the price overnight',
  'De website werkt sinds gisteren niet',
];

const score = (text, language = null) => scoreOf(scoreText(text, language).confidence);

describe('the behaviour suite', () => {
  it.each([...new Set(suite.map(({ group }) => group))])('%s', (group) => {
    const cases = suite.filter((row) => row.group === group);
    const missed = cases.filter(({ text, label, language }) => scoreText(text, language).sentiment !== label);
    expect(missed).toEqual(cases.filter(({ text }) => KNOWN_MISSES.includes(text)));
  });

  it('comes out the same when the language has to be detected', () => {
    const changed = suite.filter(
      ({ text, language }) => scoreText(text, null).sentiment !== scoreText(text, language).sentiment,
    );
    expect(changed).toEqual([]);
  });

  it('shares no post with the training examples', () => {
    const spelled = ({ text, language }) => tokenize(text, language).join(' ');
    const trained = new Set(TRAINED_LANGUAGES.flatMap(productExamples).map(spelled));
    expect(suite.filter((row) => trained.has(spelled(row)))).toEqual([]);
  });
});

describe('scores', () => {
  it.each(['en', null])('rank praise, indifference and a complaint, with language %s', (language) => {
    expect(score('Azure is the greatest!', language)).toBeGreaterThan(score('Azure is okay.', language));
    expect(score('Azure is okay.', language)).toBeGreaterThan(score("Azure isn't working :(", language));
    expect(score("Azure isn't working :(", language)).toBeLessThan(0.5);
  });

  it('do not depend on which well-known product is named', () => {
    const scores = ['Azure', 'AWS', 'Google', 'Comcast', 'Netflix'].map((name) =>
      score(`Trying ${name} today`, 'en'),
    );
    expect(new Set(scores).size).toBe(1);
  });

  it.each([
    ["it doesn't work", 'it doesn’t work'],
    ["it doesn't work", 'it doesnt work'],
    ...['´', '`', 'ʼ', '&#39;', '&apos;', '&amp;#x27;'].map((mark) => [
      "it isn't good",
      `it isn${mark}t good`,
    ]),
    ['love it', '𝐥𝐨𝐯𝐞 ｉｔ'],
    ['nice 👍', 'nice 👍🏽'],
    ['nice ❤', 'nice ❤️'],
    ['see https://example.com/great @happy', 'see https://example.com/awful @angry'],
  ])('are the same for "%s" and "%s"', (one, other) => {
    expect(score(one, 'en')).toBe(score(other, 'en'));
  });

  it('do not grow surer with length alone', () => {
    const sentence = 'The room was nice and the train leaves at noon. ';
    expect(Math.abs(score(sentence.repeat(600), 'en') - score(sentence.repeat(30), 'en'))).toBeLessThan(0.1);
  });
});
